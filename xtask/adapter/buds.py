"""Buds receipts. The registry's rules for each payload are not checked."""

import base64
import hashlib
import json
import re
from typing import Any

from canon import encode, read_json, strict
from common import Answer, Request, check_ed25519, from_base64, require, shaped, written

DOUBLES = {"thc_percent", "cbd_percent", "amount_grams", "total_amount_grams", "avg_rating"}
DOUBLES |= {"latitude", "longitude", "altitude", "accuracy", "fuzzy_lat", "fuzzy_lon"}
CORE = {"did": str, "receiptType": str}
JAR = {"jar_id": str, "payload": bytes, "timestamp": int, "sender_did": str, "receipt_type": str}
BLOB = {"cid": str, "mimeType": str, "size": int, "encrypted": bool}


def cid_of(preimage: bytes) -> str:
    binary = bytes([0x01, 0x71, 0x12, 0x20]) + hashlib.sha256(preimage).digest()
    return "b" + base64.b32encode(binary).decode().lower().rstrip("=")


def normal(value: Any, name: str = "") -> Any:
    """JSON as the preimage holds it: no nulls, string arrays sorted, doubles as doubles."""
    if isinstance(value, dict):
        return {key: normal(item, key) for key, item in value.items() if item is not None}
    if name == "blobs":
        return sorted(value, key=lambda blob: blob["cid"])
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return sorted(value)
    return float(value) if name in DOUBLES and type(value) is int else value


def dialect_of(receipt: Any) -> str:
    if "jar_id" in receipt:
        shaped(receipt, JAR, {"parent_cid": str})
    elif isinstance(receipt["payload"], bytes):
        shaped(
            receipt, CORE | {"payload": bytes, "rootCID": str, "deviceId": str}, {"parentCID": str}
        )
    else:
        optional = {"blobs": list, "deviceId": str, "parentCID": str, "rootCID": str}
        shaped(receipt, CORE | {"payload": dict}, optional)
        require(receipt.get("blobs") != [], "empty blobs are dropped")
        for blob in receipt.get("blobs", []):
            shaped(blob, BLOB)
    dialect = (
        "jar" if "jar_id" in receipt else "spec" if type(receipt["payload"]) is dict else "app"
    )
    if dialect != "spec":
        require(type(strict(receipt["payload"], "dag-cbor")) is dict, "the payload holds a map")
    for name in receipt.keys() & {"parentCID", "rootCID", "parent_cid"}:
        if (dialect, name, receipt[name]) != ("app", "rootCID", "SELF"):
            require(re.fullmatch("bafyrei[a-h][a-z2-7]{50}[aeimquy4]", receipt[name]), "not a CID")
    return dialect


def write(request: Request) -> Answer:
    receipt = {key: item for key, item in normal(read_json(request.data)).items() if item != []}
    require(dialect_of(receipt) == "spec", "only the specification's form is written")
    preimage = encode(receipt, "dag-cbor")
    cid, signature = cid_of(preimage), request.sign(preimage)
    header = {"cid": cid, "parentCID": None, "rootCID": cid, "blobs": [], **receipt}
    header["signature"] = base64.b64encode(signature).decode()
    header["rawCBOR"] = base64.b64encode(preimage).decode()
    return written(
        json.dumps(header).encode(), signed=preimage, cid=cid.encode(), signature=signature
    )


def verify(request: Request) -> Answer:
    header = dict(read_json(request.data))
    preimage, signature = from_base64(header.pop("rawCBOR")), from_base64(header.pop("signature"))
    receipt = strict(preimage, "dag-cbor")
    dialect, cid = dialect_of(receipt), cid_of(preimage)
    renamed = {"sender_did": "did", "receipt_type": "receiptType", "parent_cid": "parentCID"}
    signed: dict[str, Any] = {
        "cid": cid,
        "deviceId": None,
        "parentCID": None,
        "rootCID": cid,
        "blobs": [],
    }
    signed |= {renamed.get(name, name): value for name, value in receipt.items()}
    if dialect != "spec":
        signed["payload"] = strict(receipt["payload"], "dag-cbor")
    if signed["rootCID"] == "SELF":
        signed["rootCID"] = cid
    for name, value in header.items():
        require(normal(value, name) == normal(signed[name], name), f"{name} is not what was signed")
    check_ed25519(request.trusted(str(signed["did"])), preimage, signature)
    return {"result": {"cid": cid, "dialect": dialect}}

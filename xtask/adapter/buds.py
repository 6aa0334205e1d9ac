"""Buds receipts. The registry's rules for each payload are not checked."""

import base64
import hashlib
import json
import re
from typing import Any

import dag_cbor
from cbor2 import CBORTag

from canon import encode, read_items, read_json
from common import Answer, Request, check_ed25519, from_base64, require, shaped, written

DOUBLES = {"thc_percent", "cbd_percent", "amount_grams", "total_amount_grams", "avg_rating"}
DOUBLES |= {"latitude", "longitude", "altitude", "accuracy", "fuzzy_lat", "fuzzy_lon"}
CORE: dict[str, type] = {"did": str, "receiptType": str}
JAR: dict[str, type] = {
    "jar_id": str,
    "payload": bytes,
    "timestamp": int,
    "sender_did": str,
    "receipt_type": str,
}
# The required and the optional fields of each dialect.
LAYOUTS: dict[str, tuple[dict[str, type], dict[str, type]]] = {
    "spec": (
        CORE | {"payload": dict},
        {"blobs": list, "deviceId": str, "parentCID": str, "rootCID": str},
    ),
    "app": (CORE | {"payload": bytes, "rootCID": str, "deviceId": str}, {"parentCID": str}),
    "jar": (JAR, {"parent_cid": str}),
}
CID = "bafyrei[a-h][a-z2-7]{50}[aeimquy4]"


def cid_of(preimage: bytes) -> str:
    binary = bytes([0x01, 0x71, 0x12, 0x20]) + hashlib.sha256(preimage).digest()
    return "b" + base64.b32encode(binary).decode().lower().rstrip("=")


def normal(value: Any, name: str = "") -> Any:
    """JSON as the preimage holds it: no nulls, string arrays sorted, doubles as doubles."""
    if isinstance(value, dict):
        return {key: normal(item, key) for key, item in value.items() if item is not None}
    if name == "blobs":
        return sorted(value or [], key=lambda blob: blob["cid"])
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return sorted(value)
    return float(value) if name in DOUBLES and type(value) is int else value


def check_values(value: Any) -> None:
    require(value is not None and not isinstance(value, CBORTag), "a receipt has no null or tag")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            check_values(item)


def strict(data: bytes) -> Any:
    """DAG-CBOR, but for negative zero, whose sign the dag_cbor package keeps."""
    [value] = read_items(data)
    check_values(value)
    require(dag_cbor.encode(value) == data, "not canonical CBOR")
    return value


def dialect_of(receipt: Any) -> str:
    dialect = (
        "jar" if "jar_id" in receipt else "app" if type(receipt["payload"]) is bytes else "spec"
    )
    required, optional = LAYOUTS[dialect]
    shaped(
        {name: receipt[name] for name in receipt.keys() & (required | optional)}, required, optional
    )
    payload = receipt["payload"] if dialect == "spec" else strict(receipt["payload"])
    require(type(payload) is dict, "the payload is a map")
    check_values([receipt, payload])
    links = receipt.keys() & {"parentCID", "rootCID", "parent_cid"}
    if dialect != "app" or "parentCID" in links:
        require(("parentCID" in links) == ("rootCID" in links), "an edit names parent and root")
        require(all(re.fullmatch(CID, receipt[name]) for name in links), "a link is not a CID")
    return dialect


def write(request: Request) -> Answer:
    receipt = {
        key: item
        for key, item in normal(read_json(request.data, integer=int)).items()
        if item != []
    }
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
    header = dict(read_json(request.data, integer=int))
    preimage, signature = from_base64(header.pop("rawCBOR")), from_base64(header.pop("signature"))
    receipt = strict(preimage)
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
        signed["payload"] = strict(receipt["payload"])
    if dialect == "app" and "parentCID" not in receipt and header.get("rootCID") == cid:
        signed["rootCID"] = cid
    for name in header.keys() & signed.keys():
        require(
            normal(header[name], name) == normal(signed[name], name),
            f"{name} is not what was signed",
        )
    check_ed25519(request.trusted(str(signed["did"])), preimage, signature)
    return {"result": {"cid": cid, "dialect": dialect}}

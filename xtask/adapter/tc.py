"""TinyCongress envelopes, kids, device certificates and signed requests."""

import base64
import hashlib
import json
import re
import struct
from typing import Any

import rfc8785
from Crypto.Signature.eddsa import import_public_key

from canon import read_json, rounded
from common import Answer, Request, Unsupported, check_ed25519, require, shaped, written

MAX_SKEW = 300
MAX_BODY = 65536
UUID = "[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"


def base64url(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def from_base64url(text: str, length: int) -> bytes:
    data = base64.urlsafe_b64decode(text + "==")
    require(base64url(data) == text and len(data) == length, f"not {length} bytes of base64url")
    return data


def kid_of(key: bytes) -> str:
    return base64url(hashlib.sha256(key).digest()[:16])


def unchanged(digits: str) -> float:
    """A signer refuses an integer that the canonical form would change."""
    require(json.loads(rfc8785.dumps(rounded(digits))) == int(digits), "an integer is rounded")
    return rounded(digits)


def envelope_bytes(envelope: Any) -> bytes:
    shaped(envelope, {"payload_type": str, "payload": dict, "signer": dict}, {"v": int, "sig": str})
    account = envelope["signer"]["account_id"]
    require(account is None or re.fullmatch(UUID, account, re.I), "account_id is a UUID or null")
    return rfc8785.dumps({name: envelope[name] for name in ("payload_type", "payload", "signer")})


def certificate_bytes(given: Any) -> bytes:
    device_key, time = bytes.fromhex(given["device_key"]), given.get("timestamp")
    import_public_key(device_key)
    return device_key + (b"" if time is None else struct.pack("<q", time))


def request_bytes(request: Request, given: Any, timestamp: int, nonce: str) -> bytes:
    body = given["body"].encode()
    require(re.fullmatch("[ -~]{1,64}", nonce), "the nonce is 1 to 64 printable characters")
    require(len(body) <= request.options.get("max_body", MAX_BODY), "the body is too large")
    require("\n" not in given["method"] + given["target"], "a field holds a line break")
    fields = [given["method"], given["target"], timestamp, nonce, hashlib.sha256(body).hexdigest()]
    return "\n".join(map(str, fields)).encode()


def write(request: Request) -> Answer:
    given = read_json(request.data, integer=unchanged)
    kind = request.options.get("kind", "envelope")
    if kind == "kid":
        return written(kid_of(bytes.fromhex(given["public_key"])).encode())
    kid, extra = kid_of(request.public_key()), {}
    if kind == "envelope":
        given["signer"]["kid"] = kid
        signature = request.sign(signed := envelope_bytes(given))
        message = {"v": 1, **given, "sig": base64url(signature)}
        extra["hash"] = base64url(hashlib.sha256(signed).digest()).encode()
    elif kind == "certificate":
        signature = request.sign(signed := certificate_bytes(given))
        message = {**given, "certificate": base64url(signature)}
    else:
        time, nonce = given.pop("timestamp"), given.pop("nonce")
        signature = request.sign(signed := request_bytes(request, given, time, nonce))
        headers = {"X-Device-Kid": kid, "X-Signature": base64url(signature)}
        message = {**given, "headers": headers | {"X-Timestamp": str(time), "X-Nonce": nonce}}
    return written(json.dumps(message).encode(), signed=signed, signature=signature, **extra)


def verify(request: Request) -> Answer:
    kind = request.options.get("kind", "envelope")
    if kind == "kid":
        kid = request.data.decode()
        from_base64url(kid, 16)
        require(all(kid_of(key) == kid for key in request.trusted()), "the kid of another key")
        return {}
    if kind == "requests":
        raise Unsupported
    given, time = read_json(request.data), None
    if kind == "envelope":
        require(given["v"] == 1, "the version is 1")
        signed, signature, kid = envelope_bytes(given), given["sig"], given["signer"]["kid"]
    elif kind == "certificate":
        signed, signature = certificate_bytes(given), given["certificate"]
        kid, time = kid_of(request.trusted()[0]), given.get("timestamp")
    else:
        headers = {name.lower(): value for name, value in given["headers"].items()}
        require(len(headers) == len(given["headers"]), "a header is repeated")
        require(re.fullmatch("0|-?[1-9][0-9]*", headers["x-timestamp"]), "the timestamp is decimal")
        kid, signature, time = (
            headers["x-device-kid"],
            headers["x-signature"],
            int(headers["x-timestamp"]),
        )
        signed = request_bytes(request, given, time, headers["x-nonce"])
    require(time is None or abs(time - request.options["now"]) <= MAX_SKEW, "not fresh")
    keys = [key for key in request.trusted(kid) if kid_of(key) == kid]
    check_ed25519(keys, signed, from_base64url(signature, 64))
    return {}

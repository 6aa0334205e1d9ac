"""Requests, answers, refusals and signatures."""

import base64
from dataclasses import dataclass, field
from typing import Any

from cbor2 import CBORError as Cbor2Error
from Crypto.Signature.eddsa import import_public_key
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, utils
from cryptography.hazmat.primitives.hashes import SHA256
from dag_cbor.encoding.err import CBORError as DagCborError

Answer = dict[str, Any]

# A missing member or one of the wrong type raises LookupError or TypeError where it is used.
REFUSALS = (ValueError, LookupError, TypeError, InvalidSignature, Cbor2Error, DagCborError)

SECP256K1_ORDER = 0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141


class Unsupported(Exception):
    """The adapter does not implement what was asked."""


def require(condition: object, rule: str) -> None:
    if not condition:
        raise ValueError(rule)


def shaped(value: Any, required: dict[Any, Any], optional: dict[Any, Any] | None = None) -> Any:
    """`value`, if it is a map with these keys alone, each of the type or types given."""
    types = required | (optional or {})
    require(type(value) is dict and required.keys() <= value.keys(), f"needs {list(required)}")
    for key, item in value.items():
        allowed = types[key] if isinstance(types[key], tuple) else (types[key],)
        require(type(key) is not bool and type(item) in allowed, f"{key!r} has the wrong type")
    return value


def written(message: bytes, **intermediates: bytes) -> Answer:
    return {"message": message, "intermediates": intermediates}


def from_base64(text: str) -> bytes:
    data = base64.b64decode(text)
    require(base64.b64encode(data).decode() == text, "base64 has one spelling")
    return data


@dataclass
class Request:
    data: bytes
    options: dict[str, Any]
    key: dict[str, str]
    keys: list[dict[str, str]]
    # The result to report if the operation ends in a refusal.
    progress: dict[str, Any] = field(default_factory=dict)

    def public_key(self) -> bytes:
        return bytes.fromhex(self.key["public"])

    def sign(self, message: bytes, algorithm: str = "ed25519") -> bytes:
        require(self.key["alg"] == algorithm, f"the key must be {algorithm}")
        secret = bytes.fromhex(self.key["secret"])
        if algorithm == "ed25519":
            return ed25519.Ed25519PrivateKey.from_private_bytes(secret).sign(message)
        key = ec.derive_private_key(int.from_bytes(secret), ec.SECP256K1())
        der = key.sign(message, ec.ECDSA(SHA256(), deterministic_signing=True))
        r, s = utils.decode_dss_signature(der)
        return r.to_bytes(32) + min(s, SECP256K1_ORDER - s).to_bytes(32)

    def trusted(self, signer: str | None = None) -> list[bytes]:
        """The keys that may have signed for `signer`."""
        return [bytes.fromhex(k["public"]) for k in self.keys if k.get("id", signer) == signer]


def check_ed25519(keys: list[bytes], message: bytes, signature: bytes) -> None:
    for key in keys:
        try:
            ed25519.Ed25519PublicKey.from_public_bytes(key).verify(signature, message)
        except InvalidSignature:
            continue
        # OpenSSL accepts points of small order, which the strict rule does not.
        for point in (key, signature[:32]):
            require((import_public_key(point).pointQ * 8).x != 0, "a point has small order")
        return
    raise InvalidSignature


def check_secp256k1(key: bytes, message: bytes, signature: bytes) -> None:
    der = utils.encode_dss_signature(int.from_bytes(signature[:32]), int.from_bytes(signature[32:]))
    public = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256K1(), key)
    public.verify(der, message, ec.ECDSA(SHA256()))

"""THREAD: COSE_Sign1 with the key and the wire version in the protected header."""

import hashlib
import re

from cbor2 import CBORTag

from canon import encode, strict
from common import Answer, Request, check_ed25519, require, written

ALG, CRIT, KID, VERSION = 1, 2, 4, 16
EDDSA = -8


def sig_structure(request: Request, protected: bytes, payload: bytes) -> bytes:
    if not re.fullmatch(rb"thread\.[\w.-]+", payload):
        require(isinstance(strict(payload, "no-float"), dict), "the payload is a map")
    aad = request.options.get("aad", "").encode()
    return encode(["Signature1", protected, aad, payload], "no-float")


def write(request: Request) -> Answer:
    protected = encode({ALG: EDDSA, KID: request.public_key(), VERSION: [0, 7]}, "no-float")
    signed = sig_structure(request, protected, request.data)
    envelope = CBORTag(18, [protected, {}, request.data, request.sign(signed)])
    return written(encode(envelope, "no-float"), signed=signed)


def verify(request: Request) -> Answer:
    envelope = strict(request.data, "no-float")
    require(isinstance(envelope, CBORTag) and envelope.tag == 18, "the tag is 18")
    protected, unprotected, payload, signature = envelope.value
    header = strict(protected, "no-float")
    require(type(header) is dict and CRIT not in header, "the header is a map without crit")
    major, minor = header[VERSION]
    require(header[ALG] == EDDSA, "the algorithm is EdDSA")
    require(type(major) is type(minor) is int and major == 0 <= minor, "the version is 0.x")
    require(unprotected in ({}, {KID: header[KID]}), "nothing but the kid is unprotected")
    agent_id = hashlib.sha256(header[KID]).hexdigest()
    require(not request.keys or header[KID] in request.trusted(agent_id), "another key signed it")
    check_ed25519([header[KID]], sig_structure(request, protected, payload), signature)
    return {}

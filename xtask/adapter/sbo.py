"""SBO messages and batches, in both dialects."""

import hashlib
import re

from Crypto.Hash import keccak

from canon import read_json
from common import Answer, Request, check_ed25519, check_secp256k1, require, written

ORDER = re.findall(
    r"\S+",
    """SBO-Version Action Path ID Type Content-Type Content-Encoding Content-Length Content-Hash
    Attestation Content-Schema Creator HLC New-ID New-Owner New-Path Object-Path Origin Owner
    Policy-Ref Prev Proof Proof-Type Registry-Path Related Auth-Cert Auth-Evidence Auth-Warrant
    Signing-Key Public-Key Signature""",
)
LATER = {"HLC", "Prev", "Auth-Cert", "Auth-Evidence", "Auth-Warrant"}
CONTENT = {"Content-Type", "Content-Length", "Content-Hash"}
NAME = r"[A-Za-z0-9._~@:+-]{1,256}"
GRAMMAR = {
    "SBO-Version": r"0\.5",
    "Action": "post|transfer|delete|import",
    "Type": "object|collection",
    "Content-Length": "0|[1-9][0-9]*",
    "Content-Hash": "(sha256|keccak256):[0-9a-f]{64}",
    "Signature": "[0-9a-f]{128}",
    **dict.fromkeys(["ID", "New-ID"], NAME),
    **dict.fromkeys(["Path", "New-Path", "Object-Path", "Registry-Path"], f"/({NAME}/)*"),
    **dict.fromkeys(["Creator", "Owner", "New-Owner"], f"([^:/]+:[^:/]+:[^:/]+/)?{NAME}"),
    **dict.fromkeys(["Signing-Key", "Public-Key"], "ed25519:[0-9a-f]{64}|secp256k1:[0-9a-f]{66}"),
}


def split(data: bytes) -> tuple[dict[str, str], bytes]:
    block, rest = data.split(b"\n\n", 1)
    require(b"\r" not in block, "headers hold no CR")
    lines = block.decode().split("\n")
    headers = dict(line.split(": ", 1) for line in lines)
    require(len(headers) == len(lines), "a header is repeated")
    return headers, rest


def check_headers(headers: dict[str, str]) -> None:
    names, action = headers.keys(), headers["Action"]
    require(names >= {"SBO-Version", "Path", "ID", "Type"}, "a required header is missing")
    for name in names & GRAMMAR.keys():
        require(re.fullmatch(GRAMMAR[name], headers[name]), f"{name} is malformed")
    if names & (CONTENT - {"Content-Type"}) or (
        headers["Type"] == "object" and action in ("post", "import")
    ):
        require(names >= CONTENT, "a payload needs its type, length and hash")
    if action == "transfer":
        require(names & {"New-ID", "New-Path", "New-Owner"}, "a transfer changes something")
    if action == "import":
        require(names >= {"Origin", "Registry-Path", "Object-Path", "Attestation"}, "bad import")
    related = read_json(headers.get("Related", "[]").encode())
    require(type(related) is list, "Related is an array")
    require(all(type(it["rel"]) is type(it["ref"]) is str for it in related), "bad Related")


def block(headers: dict[str, str]) -> bytes:
    return "".join([*(f"{n}: {headers[n]}\n" for n in ORDER if n in headers), "\n"]).encode()


def content_hash(algorithm: str, payload: bytes) -> str:
    if algorithm == "keccak256":
        return "keccak256:" + keccak.new(data=payload, digest_bits=256).hexdigest()
    return "sha256:" + hashlib.sha256(payload).hexdigest()


def write(request: Request) -> Answer:
    headers, payload = split(request.data)
    key_header = request.options.get("key_header", "Signing-Key")
    known = set(ORDER[:-3]) - (LATER if key_header == "Signing-Key" else set())
    require(headers.keys() <= known - {"Content-Length", "Content-Hash"}, "cannot sign a header")
    require(headers.get("Content-Encoding", "gzip") in ("utf-8", "gzip", "base64"), "bad encoding")
    if "Content-Type" in headers or payload:
        headers["Content-Length"] = str(len(payload))
        headers["Content-Hash"] = content_hash(request.options.get("hash", "sha256"), payload)
    headers[key_header] = f"{request.key['alg']}:{request.key['public']}"
    check_headers(headers)
    signed = block(headers)
    headers["Signature"] = request.sign(signed, request.key["alg"]).hex()
    return written(block(headers) + payload, signed=signed)


def verify_first(request: Request, data: bytes) -> bytes:
    """Verifies the message that `data` starts with, and returns what follows it."""
    received, rest = split(data)
    [key_header] = received.keys() & {"Signing-Key", "Public-Key"}
    known = [name for name in ORDER if key_header == "Public-Key" or name not in LATER]
    headers = {name: value for name, value in received.items() if name in known}
    require(list(headers) == sorted(headers, key=ORDER.index), "headers are out of order")
    check_headers(headers)
    length = int(headers.get("Content-Length", 0))
    require(length <= len(rest), "the payload is cut short")
    if claimed := headers.get("Content-Hash"):
        require(claimed == content_hash(claimed.split(":")[0], rest[:length]), "wrong hash")
    algorithm, key_hex = headers[key_header].split(":")
    key, signature = bytes.fromhex(key_hex), bytes.fromhex(headers.pop("Signature"))
    require(not request.keys or key_hex in [it["public"] for it in request.keys], "untrusted key")
    if algorithm == "ed25519":
        check_ed25519([key], block(headers), signature)
    else:
        check_secp256k1(key, block(headers), signature)
    return rest[length:]


def verify(request: Request) -> Answer:
    if not request.options.get("batch"):
        require(not verify_first(request, request.data), "bytes follow the payload")
        return {}
    rest, request.progress["accepted"] = request.data, 0
    while rest or not request.progress["accepted"]:
        rest = verify_first(request, rest)
        request.progress["accepted"] += 1
    return {"result": request.progress}

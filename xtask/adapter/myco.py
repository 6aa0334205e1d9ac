"""MycoEnvelope v1, in its four variants."""

import hashlib
import json
from typing import Any

from canon import encode, strict
from common import Answer, Request, Unsupported, check_ed25519, require, shaped, written

V, D, P, M, T, S, N, G, R, X, H, Z = range(12)


def check_schema(fields: dict[int, Any]) -> None:
    shaped(
        fields,
        {V: int, D: str, P: int, M: bytes, T: int, S: int, N: int, R: list},
        {G: dict, X: dict},
    )
    require(fields[V] == 1 and len(fields[M]) == 16, "version 1, with a 16-byte message id")
    unsigned = [fields[P], fields[S], fields[N]]
    if G in fields:
        unsigned.append(shaped(fields[G], {0: int, 1: int, 2: int})[2])
    for reading in fields[R]:
        shaped(reading, {0: (int, str), 1: int, 2: int, 3: (int, str), 4: int})
        require(reading[2] <= 9, "the scale is at most 9")
        unsigned += [reading[key] for key in (0, 2, 3, 4) if isinstance(reading[key], int)]
    require(min(unsigned) >= 0, "an unsigned field is negative")
    signed = [fields[T], *(reading[1] for reading in fields[R])]
    signed += [fields[G][0], fields[G][1]] if G in fields else []
    require(all(-(2**63) <= value < 2**63 for value in signed), "a signed field needs 65 bits")


def steps(request: Request, fields: dict[int, Any]) -> dict[str, bytes]:
    check_schema(fields)
    unsigned = encode(fields, "no-float")
    variant = request.options.get("variant", "blake2b")
    hasher = (
        hashlib.sha256(unsigned)
        if variant == "sha256"
        else hashlib.blake2b(unsigned, digest_size=32)
    )
    if variant == "direct":
        return {"unsigned": unsigned, "signed": unsigned}
    if variant == "short-hash":
        return {"unsigned": unsigned, "hash": hasher.digest()[:8], "signed": unsigned}
    return {"unsigned": unsigned, "hash": hasher.digest(), "signed": b"MYCO1" + hasher.digest()}


def write(request: Request) -> Answer:
    given = json.loads(request.data)
    envelope: dict[int, Any] = {D: given["d"], M: bytes.fromhex(given["m"])}
    for key, name in {V: "v", P: "p", T: "t", S: "s", N: "n"}.items():
        envelope[key] = int(given[name])
    envelope[R] = [
        dict(enumerate([r["id"], int(r["vi"]), int(r["vs"]), r["u"], int(r["q"])]))
        for r in given["r"]
    ]
    if "g" in given:
        envelope[G] = dict(
            enumerate(int(given["g"][name]) for name in ("lat_e7", "lon_e7", "acc_m"))
        )
    if "x" in given:
        envelope[X] = strict(bytes.fromhex(given["x"]), "no-float")
    found = steps(request, envelope)
    if "hash" in found:
        envelope[H] = found["hash"]
    envelope[Z] = request.sign(found["signed"])
    return written(encode(envelope, "no-float"), **found)


def verify(request: Request) -> Answer:
    if request.options.get("kind") == "stream":
        raise Unsupported
    envelope = strict(request.data, "no-float")
    require(isinstance(envelope, dict), "the envelope is a map")
    found = steps(request, {key: value for key, value in envelope.items() if key not in (H, Z)})
    require(envelope.get(H, ...) == found.get("hash", ...), "the hash does not match")
    check_ed25519(request.trusted(envelope[D]), found["signed"], envelope[Z])
    return {}

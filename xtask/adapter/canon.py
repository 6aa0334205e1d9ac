"""Canonical CBOR and JSON. Data is canonical if reading and writing it changes nothing."""

import io
import json
import math
import re
import struct
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import cbor2
import dag_cbor
import rfc8785
from multiformats import CID

from common import Answer, Request, Unsupported, require, written

MAX_DEPTH = 128
QUIET_NAN = bytes.fromhex("7ff8000000000000")


class KeepTags(dict[int, Any]):
    """Stops cbor2 from turning tagged items into dates, sets and the like."""

    def __missing__(self, tag: int) -> Any:
        if tag in (2, 3):
            raise KeyError(tag)  # A bignum is an integer.
        return lambda value, _immutable: cbor2.CBORTag(tag, value)


def identity(stream: io.BytesIO) -> Hashable:
    """Reads an item as RFC 8949 §5.6.1 compares keys, and refuses a map with two equal ones."""
    start = stream.tell()
    major, low = divmod(stream.read(1)[0], 32)
    argument = int.from_bytes(stream.read(1 << (low - 24))) if 24 <= low <= 27 else low
    if major == 6:
        return ("tag", argument, identity(stream))
    if major in (4, 5):
        items: list[Hashable] = []
        while len(items) < argument * (major - 3) or low == 31:
            if low == 31 and stream.getbuffer()[stream.tell()] == 0xFF:
                stream.read(1)
                break
            items.append(identity(stream))
        if major == 4:
            return ("array", *items)
        require(len(set(items[::2])) == len(items[::2]), "two keys are equal")
        return frozenset(zip(items[::2], items[1::2], strict=True))
    stream.seek(start)
    value = cbor2.load(stream)
    if isinstance(value, float) and math.isnan(value):
        bits = {25: 10, 26: 23, 27: 52}[low]
        return ("NaN", argument % (1 << bits) << (52 - bits))
    return (type(value), value)  # Python holds 0.0 and -0.0 to be equal.


def read_items(data: bytes) -> list[Any]:
    stream = io.BytesIO(data)
    if re.search(rb"[\xf9-\xfb][\x80\xfc-\xff]", data):  # There may be a negative zero or NaN.
        while stream.tell() < len(data):
            identity(stream)
        stream.seek(0)
    decoder = cbor2.CBORDecoder(
        stream, semantic_decoders=KeepTags(), max_depth=MAX_DEPTH, allow_duplicate_keys=False
    )
    items = []
    while stream.tell() < len(data):
        try:
            items.append(within_limit(decoder.decode()))
        except cbor2.CBORDecodeError as error:
            if re.search(r"Duplicate map key: (-?\d+\.0|True|False)$", str(error)):
                raise Unsupported("in a Python dict, 1, 1.0 and True are one key") from error
            raise
    return items


def within_limit(value: Any, depth: int = 0) -> Any:
    if isinstance(value, Mapping | list):
        require(depth < MAX_DEPTH, "nested too deeply")
        for item in value.values() if isinstance(value, Mapping) else value:
            within_limit(item, depth + 1)
    return value


def encode(value: Any, profile: str) -> bytes:
    return dag_cbor.encode(to_ipld(value)) if profile == "dag-cbor" else encode_core(value, profile)


def encode_core(value: Any, profile: str) -> bytes:
    def head(major: int, argument: int) -> bytes:
        first, *rest = cbor2.dumps(argument)
        return bytes([major << 5 | first, *rest])

    if isinstance(value, Mapping):
        # cbor2's own canonical order puts shorter keys first, as RFC 7049 did.
        entries = (encode_core(k, profile) + encode_core(v, profile) for k, v in value.items())
        return head(5, len(value)) + b"".join(sorted(entries))
    if type(value) in (list, tuple):
        return head(4, len(value)) + b"".join(encode_core(item, profile) for item in value)
    if isinstance(value, cbor2.CBORTag):
        return head(6, value.tag) + encode_core(value.value, profile)
    require(profile == "core" or not isinstance(value, float), "this profile has no floats")
    if isinstance(value, float) and math.isnan(value) and struct.pack(">d", value) != QUIET_NAN:
        raise Unsupported("cbor2 drops the sign and payload of a NaN")
    return cbor2.dumps(value, canonical=True)


def to_ipld(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: to_ipld(item) for key, item in value.items()}
    if isinstance(value, list):
        return [to_ipld(item) for item in value]
    if isinstance(value, cbor2.CBORTag):
        require(value.tag == 42 and value.value[:1] == b"\0", "the only tag is a link")
        return CID.decode(value.value[1:])
    return 0.0 if isinstance(value, float) and value == 0 else value


def strict(data: bytes, profile: str) -> Any:
    [value] = read_items(data)
    require(encode(value, profile) == data, "not canonical CBOR")
    return value


def write_cbor(request: Request) -> Answer:
    items = read_items(request.data)
    require(request.options.get("sequence") or len(items) == 1, "exactly one item")
    return written(b"".join(encode(item, request.options.get("profile", "core")) for item in items))


def verify_cbor(request: Request) -> Answer:
    require(write_cbor(request)["message"] == request.data, "not canonical CBOR")
    return {}


def rounded(digits: str) -> float:
    """An integer literal as RFC 8785 reads it."""
    return int(digits) if abs(float(digits)) < 2**53 else float(digits)


def read_json(data: bytes, integer: Callable[[str], float] = rounded) -> Any:
    def unique(members: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(members)) == len(members), "a name is repeated")
        return dict(members)

    return within_limit(json.loads(data.decode(), object_pairs_hook=unique, parse_int=integer))


def write_json(request: Request) -> Answer:
    return written(rfc8785.dumps(read_json(request.data)))


def verify_json(request: Request) -> Answer:
    same = write_json(request)["message"] == request.data
    require(same or not request.options.get("canonical", True), "not canonical JSON")
    return {}

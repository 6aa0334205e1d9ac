"""Python's values as the JSON that the engine reads, and back. No digit or byte is changed."""

import json
import math
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, TypeAlias
from uuid import UUID

from ._errors import Error

Data: TypeAlias = str | bytes | bytearray | memoryview
Input: TypeAlias = Data | Mapping[Any, Any]


def data(value: Data) -> bytes:
    if isinstance(value, str):
        # A lone surrogate is left for the engine to refuse, with its place.
        return value.encode("utf-8", "surrogatepass")
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    raise TypeError(f"found {type(value).__name__}, wanted bytes or str")


def document(value: Input, holds_bytes: bool = False) -> bytes:
    """Bytes and text as they are, and a mapping as JSON."""
    return to_json(value, holds_bytes).encode() if isinstance(value, Mapping) else data(value)


def check_doubles(value: object, in_binary: bool = False) -> None:
    """Refuses a `Decimal` that would lose a digit as a double, or as the text of one."""
    if isinstance(value, Mapping):
        value = [*value.keys(), *value.values()]
    if isinstance(value, list | tuple):
        for item in value:
            check_doubles(item, in_binary)
    # One with no point or exponent is an integer, which the engine checks.
    elif isinstance(value, Decimal) and value.is_finite() and value.as_tuple().exponent != 0:
        double = float(value)
        if Decimal(repr(double)) != value and not (in_binary and Decimal(double) == value):
            message = f"found {value}, which would become {double!r}; round it, or give it as text"
            raise Error({"code": "inexact-decimal", "message": message})


def named(options: Mapping[str, object]) -> str:
    return to_json(options, True) if options else "{}"


def to_json(value: object, holds_bytes: bool) -> str:
    """With `holds_bytes`, what JSON lacks becomes `$bytes` and `$map`."""
    if value is None or isinstance(value, str | int):
        return json.dumps(value)
    if isinstance(value, float | Decimal):
        if not (value.is_finite() if isinstance(value, Decimal) else math.isfinite(value)):
            raise TypeError(f"found {value}, wanted a finite number")
        return str(value) if isinstance(value, Decimal) else json.dumps(value)
    if isinstance(value, datetime | UUID):
        return json.dumps(value.isoformat() if isinstance(value, datetime) else str(value))
    if isinstance(value, list | tuple):
        return f"[{','.join(to_json(item, holds_bytes) for item in value)}]"
    if isinstance(value, Mapping):
        if all(isinstance(name, str) for name in value):
            members = (f"{json.dumps(k)}:{to_json(v, holds_bytes)}" for k, v in value.items())
            return f"{{{','.join(members)}}}"
        if not holds_bytes:
            raise TypeError("found a key that is not a str, which JSON cannot hold")
        return to_json({"$map": list(value.items())}, True)
    if holds_bytes and isinstance(value, bytes | bytearray | memoryview):
        return f'{{"$bytes":"{value.hex()}"}}'
    raise TypeError(f"found {type(value).__name__}, which this format cannot hold")


def revive(value: Any) -> Any:
    """Undoes `$bytes`, and `$map` where a dict can hold its keys and be signed again."""
    if isinstance(value, list):
        return [revive(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"$bytes"}:
        return bytes.fromhex(value["$bytes"])
    members = {name: revive(item) for name, item in value.items()}
    if members.keys() == {"$map"} and all(_is_plain(key) for key, _ in members["$map"]):
        return dict(members["$map"])
    return members


def _is_plain(key: object) -> bool:
    return not key.startswith("$") if isinstance(key, str) else type(key) in (int, bytes)

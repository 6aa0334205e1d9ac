"""Canonical JSON and CBOR."""

from . import _native
from ._values import Data, check_doubles, data, named, to_json


def canonical_json(value: object, **options: object) -> bytes:
    """The RFC 8785 form of JSON text, given as str or bytes, or of any other value.

    An integer or `Decimal` that the form would change raises `Error`, unless `round_integers=True`.
    """
    if not options.get("round_integers"):
        check_doubles(value)
    text = data(value) if isinstance(value, Data) else to_json(value, False).encode()
    return _native.canonical_json(text, named(options))


def canonical_cbor(value: object, **options: object) -> bytes:
    """The deterministic form of CBOR, given as bytes, or of any other value.

    The `profile` is "core", "no-float" or "dag-cbor".
    """
    if isinstance(value, bytes | bytearray | memoryview):
        return _native.canonical_cbor(bytes(value), False, named(options))
    check_doubles(value, in_binary=True)
    return _native.canonical_cbor(to_json(value, True).encode(), True, named(options))

"""Looking at a message without a key."""

import json
from typing import Any

from . import _native
from ._values import Input, document, named


def inspect(message: Input, **options: object) -> dict[str, Any]:
    """The fields of a message, or of any CBOR or JSON, unverified. A fault is its `error`."""
    inspection: dict[str, Any] = json.loads(_native.inspect(document(message), named(options)))
    return inspection


def decode(message: Input, **options: object) -> bytes:
    """The bytes behind hex, base64, a literal or a dump, which an inspection's offsets count."""
    return _native.decode(document(message), named(options))

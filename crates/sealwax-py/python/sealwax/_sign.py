"""Signing, here or with a key that is held elsewhere."""

import json
from collections.abc import Callable
from typing import Generic, Literal, TypeAlias, TypeVar

from . import _native
from ._errors import Finding, warn
from ._keys import Key, SecretKey, public, secret
from ._values import Input, check_doubles, data, document, named

Format: TypeAlias = Literal["thread", "myco", "buds", "sbo", "tc"]
T = TypeVar("T")


class Unsigned(Generic[T]):
    """Something that lacks only its signature."""

    def __init__(self, native: _native.Unsigned, finish: Callable[[bytes], T]) -> None:
        self._native, self._finish = native, finish
        self.warnings: list[Finding] = json.loads(native.warnings())

    @property
    def signing_bytes(self) -> bytes:
        """The bytes to sign, unhashed."""
        return self._native.signing_bytes()

    def attach(self, signature: bytes) -> T:
        """Completes it with a signature that was made elsewhere. A wrong one raises `Error`."""
        return self._finish(self._native.attach(data(signature)))

    def _sign(self, key: SecretKey) -> T:
        warn(key.warnings + self.warnings, calls=2)
        return self._finish(self._native.sign(key._native))


def prepare(format: Format, input: Input, public_key: Key, **options: object) -> Unsigned[bytes]:
    """As `sign`, for a key that is held elsewhere."""
    holds_bytes = _native.holds_bytes(format)
    # Only the JSON formats have doubles. The others read a decimal exactly.
    if not holds_bytes:
        check_doubles(input)
    draft = document(input, holds_bytes)
    return Unsigned(
        _native.Unsigned.message(format, draft, public(public_key), named(options)), bytes
    )


def sign(format: Format, input: Input, key: SecretKey | Input, **options: object) -> bytes:
    """The signed message. Anything odd about it is a `SigningWarning`."""
    signer = secret(key)
    return prepare(format, input, signer.public_key, **options)._sign(signer)

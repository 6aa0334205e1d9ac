"""Signing, here or with a key that is held elsewhere."""

import json
import warnings
from collections.abc import Callable
from typing import Generic, Literal, TypeAlias, TypeVar

from . import _native
from ._errors import Finding, SigningWarning
from ._keys import Key, SecretKey, public, secret
from ._values import Input, data, document, named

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
        for finding in self.warnings:
            warnings.warn(SigningWarning(finding), stacklevel=3)
        return self._finish(self._native.sign(key._native))


def prepare(format: Format, input: Input, public_key: Key, **options: object) -> Unsigned[bytes]:
    """As `sign`, for a key that is held elsewhere."""
    draft = document(input, _native.holds_bytes(format))
    return Unsigned(
        _native.Unsigned.message(format, draft, public(public_key), named(options)), bytes
    )


def sign(format: Format, input: Input, key: SecretKey | Input, **options: object) -> bytes:
    """The signed message. Anything odd about it is a `SigningWarning`."""
    signer = secret(key)
    return prepare(format, input, signer.public_key, **options)._sign(signer)

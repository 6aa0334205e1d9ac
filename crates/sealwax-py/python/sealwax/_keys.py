"""Keys and keyrings."""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NoReturn, TypeAlias

from . import _native
from ._errors import Finding, warn
from ._values import Data, Input, data, document, named

Algorithm: TypeAlias = Literal["ed25519", "secp256k1"]


class PublicKey:
    """A public key, from raw bytes or any form that the command reads: PEM, JWK, hex and so on."""

    def __init__(self, key: Input) -> None:
        described = json.loads(_native.describe_key(document(key)))
        self.algorithm: Algorithm = described["algorithm"]
        self.hex: str = described["hex"]
        self.pem: str = described["pem"]
        self.names: dict[str, str] = described["names"]
        """What each protocol calls it."""
        warn(described["warnings"])

    def __bytes__(self) -> bytes:
        return bytes.fromhex(self.hex)

    def __str__(self) -> str:
        return f"{self.algorithm}:{self.hex}"

    def __repr__(self) -> str:
        return f"PublicKey({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PublicKey) and other.hex == self.hex

    def __hash__(self) -> int:
        return hash(self.hex)


class SecretKey:
    """A secret key, from 32 raw bytes or a key file. Only `export` gives the secret back."""

    def __init__(self, key: Input, *, password: Data | None = None, **options: object) -> None:
        opener = None if password is None else data(password)
        self._native = _native.SecretKey(document(key), opener, named(options))
        self.public_key = PublicKey(self._native.public_key())
        self.warnings: list[Finding] = json.loads(self._native.warnings())
        """Why it may not be the key that was meant. Signing gives these as `SigningWarning`s."""

    @classmethod
    def from_seed(cls, seed: bytes, algorithm: Algorithm = "ed25519") -> "SecretKey":
        """The key of 32 raw bytes that you know to be secret, so that no warning asks."""
        return cls(seed, algorithm=algorithm, is_seed=True)

    @classmethod
    def generate(cls, algorithm: Algorithm = "ed25519") -> "SecretKey":
        """A new key, from the operating system's randomness."""
        return cls.from_seed(os.urandom(32), algorithm)

    def export(self, form: Literal["pem", "hex", "jwk", "myco"] = "pem") -> str:
        """The secret itself, in the clear."""
        return self._native.export(form)

    def __repr__(self) -> str:
        return f"<SecretKey for {self.public_key}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a secret key is never pickled; export it on purpose")


Key: TypeAlias = PublicKey | Input
Keys: TypeAlias = "Keyring | Key | Iterable[Keyring | Key]"


class Keyring:
    """The keys to trust: a keyring file's content, public keys, or any number of either."""

    def __init__(self, keys: Keys = (), **options: object) -> None:
        self._native = _native.Keyring()
        is_one = isinstance(keys, Data | Mapping) or not isinstance(keys, Iterable)
        each: Any = [keys] if is_one else keys
        for item in each:
            if isinstance(item, Keyring):
                self._native.join(item._native)
            else:
                warn(json.loads(self._native.trust(public(item), named(options))))

    def add(
        self,
        key: Key,
        *,
        format: str | None = None,
        id: str | None = None,
        comment: str | None = None,
    ) -> None:
        """Trusts `key`, perhaps only in one format, and only for one device, DID or account."""
        binding = named({"format": format, "id": id, "comment": comment})
        warn(json.loads(self._native.add(public(key), binding)))

    def remove(self, key: Key) -> bool:
        """Stops trusting `key`, and tells whether it was. A `Verifier` keeps its own copy."""
        return self._native.remove(public(key))

    def to_json(self) -> str:
        """The text of a keyring file."""
        return self._native.to_json()

    def __len__(self) -> int:
        return self._native.size()

    def __getstate__(self) -> str:
        return self.to_json()

    def __setstate__(self, state: str) -> None:
        self._native = Keyring(state, max_size=sys.maxsize)._native


def public(key: Key) -> bytes:
    if isinstance(key, SecretKey):
        raise TypeError("found a secret key, wanted a public one; give its public_key")
    return str(key).encode() if isinstance(key, PublicKey) else document(key)


def secret(key: SecretKey | Input) -> SecretKey:
    if isinstance(key, PublicKey):
        raise TypeError("found a public key, wanted a secret one")
    return key if isinstance(key, SecretKey) else SecretKey(key)

"""TinyCongress's HTTP requests. A `target` is the path and query, exactly as they are sent."""

import json
import time
import uuid
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from . import _native
from ._keys import Key, Keyring, Keys, SecretKey, public, secret
from ._sign import Unsigned
from ._values import Data, Input, data, named


class NonceGuard:
    """The nonces that have been used. The options are `capacity`, `per_key` and `window`."""

    def __init__(self, saved: bytes | None = None, **options: object) -> None:
        self._native = _native.NonceGuard(named(options))
        if saved is not None:
            self.restore(saved)

    def save(self) -> bytes:
        """All that it remembers."""
        return self._native.save()

    def restore(self, saved: bytes) -> None:
        """Adds what `save` gave to what it remembers."""
        self._native.restore(data(saved))

    def __reduce__(self) -> NoReturn:
        raise TypeError("each copy of a guard would admit the same request; save it on purpose")


def prepare_request(
    method: str,
    target: str,
    public_key: Key,
    *,
    body: Data = b"",
    timestamp: int | None = None,
    nonce: str | None = None,
) -> Unsigned[dict[str, str]]:
    """As `sign_request`, for a key that is held elsewhere."""
    given = {
        "timestamp": int(time.time()) if timestamp is None else timestamp,
        "nonce": str(uuid.uuid4()) if nonce is None else nonce,
    }
    return Unsigned(
        _native.Unsigned.request(method, target, data(body), public(public_key), named(given)),
        json.loads,
    )


def sign_request(
    method: str,
    target: str,
    key: SecretKey | Input,
    *,
    body: Data = b"",
    timestamp: int | None = None,
    nonce: str | None = None,
) -> dict[str, str]:
    """The four headers, dated now and with a random nonce unless those are given."""
    signer = secret(key)
    return prepare_request(
        method, target, signer.public_key, body=body, timestamp=timestamp, nonce=nonce
    )._sign(signer)


def verify_request(
    method: str,
    target: str,
    headers: Mapping[str, str] | Iterable[tuple[str, str]],
    keys: Keys,
    *,
    nonces: NonceGuard,
    body: Data = b"",
    now: int | None = None,
    **options: object,
) -> dict[str, Any]:
    """The `signer`, `kid` and `timestamp` of a request that is signed, fresh and new; else `Error`.

    It knows nothing of revocation, so `keys` must be the devices that are active.
    """
    # The headers of http.server are no Mapping, but have its `items`.
    pairs = json.dumps(list(headers.items() if hasattr(headers, "items") else headers))
    keyring = keys if isinstance(keys, Keyring) else Keyring(keys)
    given = named({**options, "now": int(time.time()) if now is None else now})
    text = _native.verify_request(
        method, target, data(body), pairs, keyring._native, nonces._native, given
    )
    verified: dict[str, Any] = json.loads(text)
    return verified

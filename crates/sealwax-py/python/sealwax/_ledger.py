"""THREAD's ledger signatures. The results hold hex, as the bridge takes it."""

import json
import os
from typing import Any

from . import _native
from ._errors import warn
from ._keys import Key, SecretKey, public, secret
from ._sign import Unsigned
from ._values import Data, Input, data, document, named


def prepare_transaction(
    transaction: Input, public_key: Key, *, chain_id: str, **options: object
) -> Unsigned[dict[str, Any]]:
    """As `sign_transaction`, for a key that is held elsewhere."""
    draft, given = document(transaction, True), named({**options, "chain_id": chain_id})
    return Unsigned(_native.Unsigned.transaction(draft, public(public_key), given), json.loads)


def sign_transaction(
    transaction: Input, key: SecretKey | Input, *, chain_id: str, **options: object
) -> dict[str, Any]:
    """Signs a transaction's bytes or fields, and gives `signature` and `transaction_hex`."""
    signer = secret(key)
    return prepare_transaction(transaction, signer.public_key, chain_id=chain_id, **options)._sign(
        signer
    )


def verify_transaction(
    transaction: Input, signature: Data, public_key: Key, *, chain_id: str, **options: object
) -> dict[str, Any]:
    """What `sign_transaction` gave. A wrong signature raises `Error`."""
    draft, given = document(transaction, True), named({**options, "chain_id": chain_id})
    text = _native.verify_transaction(draft, data(signature), public(public_key), given)
    signed: dict[str, Any] = json.loads(text)
    return signed


def register(
    challenge: Input, key: SecretKey | Input, *, chain_id: str, **options: object
) -> dict[str, Any]:
    """Answers a bridge's challenge with the parameters of `thread.quick_register`.

    Never register a TinyCongress root: a challenge of 32 bytes cannot be told from a certificate.
    """
    asked, given = document(challenge, True), named({**options, "chain_id": chain_id})
    signer = secret(key)
    warn(signer.warnings)
    reply: dict[str, Any] = json.loads(
        _native.register(asked, signer._native, os.urandom(32), given)
    )
    return reply

"""Sign, verify and inspect THREAD, Myco, Buds, SBO and TinyCongress messages."""

from ._canon import canonical_cbor, canonical_json
from ._errors import Error, Finding, SigningWarning
from ._inspect import decode, inspect
from ._keys import Keyring, Keys, PublicKey, SecretKey
from ._ledger import prepare_transaction, register, sign_transaction, verify_transaction
from ._request import NonceGuard, prepare_request, sign_request, verify_request
from ._sign import Format, Unsigned, prepare, sign
from ._verify import ReplayGuard, Verdict, Verifier, check, check_batch, verify

__all__ = [
    "Error",
    "Finding",
    "Format",
    "Keyring",
    "Keys",
    "NonceGuard",
    "PublicKey",
    "ReplayGuard",
    "SecretKey",
    "SigningWarning",
    "Unsigned",
    "Verdict",
    "Verifier",
    "canonical_cbor",
    "canonical_json",
    "check",
    "check_batch",
    "decode",
    "inspect",
    "prepare",
    "prepare_request",
    "prepare_transaction",
    "register",
    "sign",
    "sign_request",
    "sign_transaction",
    "verify",
    "verify_request",
    "verify_transaction",
]

"""A program written against the release. It names every export, parameter, option and member, and
is both run and type-checked. Add to it after a release; an edit of what is here hides a break."""

import json
import os
from pathlib import Path
from typing import Any

import sealwax as s


def read(name: str) -> bytes:
    return (Path(os.environ["SEALWAX_RELEASED"]) / name).read_bytes()


def has(found: dict[str, Any], members: str) -> None:
    assert set(members.split()) <= set(found), found


limits = {"max_size": 1 << 20, "max_depth": 64}
sbo_limits = {"max_header_size": 4096, "max_payload_size": 4096}

# Keys
key = s.SecretKey(key=read("test.key"), algorithm="ed25519", device=None)
public: s.PublicKey = key.public_key
for name in ["locked.key", "backup.json"]:
    opened = s.SecretKey(read(name), password="correct horse", max_password_cost=2)
    assert opened.public_key == public
assert s.SecretKey.generate(algorithm="secp256k1").public_key.algorithm == "secp256k1"
assert key.export(form="hex").strip() == read("test.key").decode().strip()
assert {s.PublicKey(key=public.pem), s.PublicKey(str(public))} == {public}
assert bytes(public).hex() == public.hex
has(public.names, "thread_agent_id myco buds sbo tc_kid")
keys: s.Keys = [read("keys.json"), public]
keyring = s.Keyring(keys=keys, **limits)
keyring.add(key=read("spare.pub"), format="myco", id="spare", comment="a spare")
assert len(s.Keyring(keyring.to_json())) == len(keyring)
assert keyring.remove(key=read("spare.pub"))

# Signing
drafts: list[tuple[s.Format, str, str, dict[str, Any]]] = [
    ("thread", "thread.json", "aad.thread", {"aad": "eu-west", "thread_version": (0, 7)}),
    ("myco", "myco.json", "sha256.myco", {"variant": "sha256"}),
    ("buds", "buds.json", "good.buds", {"dialect": "spec", "allow_unknown": True, "relay": False}),
    ("sbo", "sbo.txt", "good.sbo", {"dialect": "signing-key", "hash": "sha256", **sbo_limits}),
    ("tc", "tc.json", "good.tc", {"allow_near_miss": True}),
]
for format, draft, signed, options in drafts:
    made: bytes = s.sign(format=format, input=read(draft), key=key, **options, **limits)
    assert made.strip() == read(signed).strip(), format
unsigned: s.Unsigned[bytes] = s.prepare(format="myco", input=read("myco.json"), public_key=public)
findings: list[s.Finding] = unsigned.warnings
assert unsigned.signing_bytes and not findings
assert unsigned.attach(signature=read("good.myco")[-64:]) == read("good.myco")
assert issubclass(s.SigningWarning, UserWarning)

# Verifying
reading, guard = read("good.myco"), s.ReplayGuard(saved=None, max_devices=9, window=64)
verdict: s.Verdict = s.check(message=reading, keys=keyring, guard=guard, **limits, **sbo_limits)
assert (verdict.format, verdict.valid, verdict.signer) == ("myco", True, public.hex)
assert (verdict.pinned, verdict.warnings, verdict.arrival) == (True, [], "first")
assert (verdict.error, verdict.in_array, verdict.in_batch) == (None, None, None)
assert verdict.content == s.verify(message={"a": reading.hex()}, keys=public, guard=None, field="a")
assert s.verify(
    read("aad.thread"), unpinned=True, format="thread", aad="eu-west", thread_majors=[0]
)
assert all(s.check_batch(messages=[read("sha256.myco")], keys=keys, guard=None, variant="sha256"))
assert not s.check(read("good.sbo"), public, state_root="00" * 32)
verifier = s.Verifier(keys=keyring, **limits)
assert verifier.verify(message=reading, guard=None)["d"] == "bench-07"
assert all(verifier.check_batch(messages=[reading], guard=None))
assert [it.in_batch for it in verifier.check_each(input=read("batch.sbo"), guard=None)] == [1, 2]
try:
    s.verify(read("sha256.myco"), public)
    raise AssertionError("the wrong hash was accepted")
except s.Error as error:
    assert isinstance(error, ValueError) and error.finding["code"] == error.code == "hash-mismatch"
    assert error.message and error.path and error.offset and error.hint and error.hint_id

# Guards that the release saved
guard = s.ReplayGuard(saved=read("replay.saved"))
guard.restore(saved=guard.save(device="bench-07"))
refusal = verifier.check(message=reading, guard=guard).error
assert refusal and refusal["code"] == "replay-duplicate"
nonces = s.NonceGuard(saved=read("nonces.saved"), capacity=9, per_key=9, window=300)
nonces.restore(saved=nonces.save())


# Requests
def request(nonce: str) -> dict[str, Any]:
    asked: dict[str, Any] = {"method": "POST", "target": "/rooms", "body": b"{}"}
    assert s.prepare_request(**asked, public_key=public, timestamp=1000, nonce=nonce).signing_bytes
    headers: dict[str, str] = s.sign_request(**asked, key=key, timestamp=1000, nonce=nonce)
    has(headers, "X-Device-Kid X-Signature X-Timestamp X-Nonce")
    return s.verify_request(**asked, headers=headers, keys=keys, nonces=nonces, now=1000)


has(request("unused"), "signer kid timestamp")
try:
    request("used")
    raise AssertionError("a saved nonce was forgotten")
except s.Error as error:
    assert error.code == "replayed-nonce"

# THREAD's ledger
paid: dict[str, Any] = {"transaction": read("transaction.json"), "chain_id": "test", **limits}
done = s.sign_transaction(**paid, key=key)
has(done, "signature signer chain_id transaction_hex transaction warnings")
assert s.verify_transaction(**paid, signature=done["signature"], public_key=public) == done
assert s.prepare_transaction(**paid, public_key=public).attach(bytes.fromhex(done["signature"]))
challenge = read("challenge.json")
reply = s.register(challenge=challenge, key=key, chain_id="t", profile="p", max_challenge_size=64)
has(reply, "challenge_sig_hex chain_register_sig_hex")

# Without a key
has(s.inspect(message=reading, format="myco"), "title format verified fields derived signed_bytes")
assert s.decode(message=reading.hex(), **limits) == reading
assert json.loads(s.canonical_json(value=[2**53 + 1], round_integers=True, **limits)) == [2**53]
assert s.canonical_cbor(value={"a": 1}, profile="dag-cbor", **limits) == b"\xa1aa\x01"

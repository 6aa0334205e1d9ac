import json
import unittest
import warnings
from operator import itemgetter

import sealwax
from support import cases, secret_of, spelt

# docs/errors/sealwax-core.md says where the engine's code is not the library's.
OTHER_CODES = {
    ("thread", "unknown-agent"): "key-mismatch",
    ("thread", "secp256k1-key-pinned"): "key-mismatch",
    ("sbo", "not-in-keyring"): "key-mismatch",
    ("tc", "unknown-kid"): "key-mismatch",
    ("thread", "empty-payload-as-input"): "empty-input",
    ("sbo", "batch-empty"): "empty-input",
}


def messages():
    for suite in ["thread", "myco", "buds", "sbo", "tc", "cross"]:
        for case in cases(suite):
            format, options = case.get("as", suite), case.get("options", {})
            if options.get("kind", "envelope") in ("envelope", "stream"):
                yield (
                    format,
                    case,
                    options,
                    OTHER_CODES.get((suite, case["name"]), case.get("error")),
                )


def verdicts(format, case, options):
    entries = []
    for key in case.get("keys", []):
        entries.append({"key": f"{key['alg']}:{key['public']}"})
        if format in ("myco", "buds") and "id" in key and key["alg"] == "ed25519":
            entries[-1].update(format=format, id=key["id"])
    is_unpinned = not entries and format in ("thread", "sbo")
    verifier = sealwax.Verifier(
        None if is_unpinned else {"version": 1, "keys": entries},
        unpinned=is_unpinned,
        format=format,
        aad=options.get("aad"),
        variant=options.get("variant"),
        max_payload_size=2**64 - 1,
    )
    message = spelt(case["message"])
    if options.get("kind") == "stream":
        return verifier.check_batch(message.split(), guard=sealwax.ReplayGuard())
    return verifier.check_each(message) if options.get("batch") else [verifier.check(message)]


class Vectors(unittest.TestCase):
    def test_messages_get_their_verdicts(self):
        checked = 0
        for format, case, options, code in messages():
            if "message" not in case:
                continue
            with self.subTest(format=format, name=case["name"]):
                found = verdicts(format, case, options)
                error = next((it.error["code"] for it in found if not it), None)
                self.assertEqual(error, code, found)
                if code is None:
                    warned = {it["code"] for verdict in found for it in verdict.warnings}
                    self.assertEqual(warned, set(case.get("warnings", [])))
                checked += 1
        self.assertGreater(checked, 500)

    def test_inputs_are_signed_to_the_same_bytes(self):
        checked = 0
        warnings.simplefilter("ignore", sealwax.SigningWarning)
        for format, case, options, code in messages():
            if "input" not in case:
                continue
            with self.subTest(format=format, name=case["name"]):
                draft = spelt(case["input"]).hex() if format == "thread" else spelt(case["input"])
                given = {name: options.get(name) for name in ["aad", "variant", "hash"]}
                try:
                    found = sealwax.sign(
                        format, draft, secret_of(case), dialect=options.get("key_header"), **given
                    )
                except sealwax.Error as error:
                    found = error.code
                wanted = code or spelt(case["message"])
                if format == "buds" and not code:
                    # Only the preimage of a receipt is canonical.
                    found, wanted = (
                        itemgetter("rawCBOR", "signature")(json.loads(it)) for it in (found, wanted)
                    )
                elif format == "tc" and not code:
                    found, wanted = json.loads(found), json.loads(wanted)
                self.assertEqual(found, wanted)
                checked += 1
        self.assertGreater(checked, 100)

    def test_canonical_forms(self):
        for suite, write in [
            ("json", lambda it, _: sealwax.canonical_json(it, round_integers=True)),
            ("cbor", lambda it, options: sealwax.canonical_cbor(it, **options)),
        ]:
            written = [it for it in cases(suite) if "input" in it and "message" in it]
            self.assertGreater(len(written), 10)
            for case in (it for it in written if "sequence" not in it.get("options", {})):
                self.assertEqual(
                    write(spelt(case["input"]), case.get("options", {})),
                    spelt(case["message"]),
                    case["name"],
                )

    def test_ledger_signatures(self):
        signed = [
            it
            for it in cases("thread-trade")
            if "chain_id" in it.get("options", {}) and it["expect"] == "valid"
        ]
        self.assertGreater(len(signed), 12)
        for case in signed:
            key, draft, message, options = (
                secret_of(case),
                spelt(case["input"]),
                spelt(case["message"]),
                case["options"],
            )
            chain = {"chain_id": options["chain_id"]}
            if "register" in options:
                reply = sealwax.register(
                    {"challenge_hex": draft, "chain_register_tx_bytes_hex": options["register"]},
                    key,
                    **chain,
                )
                self.assertEqual(
                    reply["challenge_sig_hex"] + reply["chain_register_sig_hex"],
                    message[:128].hex(),
                )
                continue
            made = sealwax.sign_transaction(draft, key, **chain)
            self.assertEqual(made["signature"] + made["transaction_hex"], message.hex())
            self.assertEqual(
                sealwax.verify_transaction(draft, message[:64], key.public_key, **chain), made
            )
            with self.assertRaises(sealwax.Error):
                sealwax.verify_transaction(
                    draft, made["signature"], key.public_key, chain_id="another"
                )

    def test_requests(self):
        signed = [
            it
            for it in cases("tc")
            if it.get("options", {}).get("kind") == "request" and "input" in it and "message" in it
        ]
        self.assertGreater(len(signed), 2)
        for case in signed:
            key, draft, headers = (
                secret_of(case),
                case["input"]["json"],
                case["message"]["json"]["headers"],
            )
            line, body, now = (
                (draft["method"], draft["target"]),
                draft["body"],
                case["options"]["now"],
            )
            self.assertEqual(
                sealwax.sign_request(
                    *line, key, body=body, timestamp=draft["timestamp"], nonce=draft["nonce"]
                ),
                headers,
            )
            nonces = sealwax.NonceGuard()
            verified = sealwax.verify_request(
                *line, headers, key.public_key, nonces=nonces, body=body, now=now
            )
            self.assertEqual(verified["signer"], key.public_key.hex)
            with self.assertRaisesRegex(sealwax.Error, "replayed-nonce"):
                sealwax.verify_request(
                    *line,
                    headers,
                    key.public_key,
                    nonces=sealwax.NonceGuard(nonces.save()),
                    body=body,
                    now=now,
                )

import multiprocessing
import pickle
import sys
import threading
import unittest
import warnings
from decimal import Decimal

import cbor2
import sealwax
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from support import KEY, PUBLIC, STRANGER, VECTORS, sample

READING = sealwax.sign("myco", sample("myco"), KEY)
OFFER = sealwax.sign("thread", sample("thread"), KEY)


class Proofs(unittest.TestCase):
    def check(self, name, **options):
        proof = (VECTORS / f"interop/sboq/{name}.sboq").read_bytes()
        root = proof.split(b"State-Root: ")[1][:64].decode()
        alice = (VECTORS / "interop/sboq/alice.pub").read_text()
        return sealwax.check(proof, alice, state_root=root, **options)

    def test_a_moved_object_is_valid_and_a_cut_off_message_is_not(self):
        self.assertEqual([it["code"] for it in self.check("moved").warnings], ["object-moved"])
        self.assertEqual(self.check("stripped").error["code"], "nothing-signed")
        self.assertFalse(self.check("empty").content["proof"]["exists"])

    def test_the_caller_names_the_layout(self):
        self.assertIn("proof_layout", self.check("folder-as-creator").error["message"])
        named = self.check("folder-as-creator", proof_layout="creator")
        self.assertEqual(named.content["proof"]["creator"], "sold")
        with self.assertRaisesRegex(TypeError, "path or creator"):
            self.check("ok", proof_layout="both")


class Meaning(unittest.TestCase):
    def test_a_decimal_loses_no_digit(self):
        long = Decimal("0.12345678901234567891")
        envelope = sample("tc")
        envelope["payload"]["amounts"] = [long]
        for call in [
            lambda: sealwax.sign("tc", envelope, KEY),
            lambda: sealwax.canonical_json({"a": long}),
            lambda: sealwax.canonical_cbor([long]),
            lambda: sealwax.canonical_json(Decimal("9007199254740993.0")),
        ]:
            with self.assertRaises(sealwax.Error) as refused:
                call()
            self.assertEqual(refused.exception.code, "inexact-decimal")
        self.assertEqual(sealwax.canonical_json([Decimal("0.10"), Decimal("1E+3")]), b"[0.1,1000]")
        reading = {"sensor": "temperature", "value": Decimal("1234567890.123456789"), "unit": "C"}
        message = sealwax.sign("myco", {**sample("myco"), "readings": [reading]}, KEY)
        self.assertEqual(sealwax.verify(message, PUBLIC)["r"][0]["vi"], 1234567890123456789)

    def test_a_public_key_does_not_sign_in_silence(self):
        def count(key):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                sealwax.sign("tc", sample("tc"), key)
                sealwax.sign_request("GET", "/", key)
            self.assertTrue(all(it.filename == __file__ for it in caught))
            return sum(it.message.code == "ambiguous-key" for it in caught)

        named = sealwax.SecretKey.from_seed(bytes(PUBLIC))
        raw = sealwax.SecretKey(bytes(PUBLIC), algorithm="ed25519")
        self.assertEqual([count(it) for it in [PUBLIC.hex, bytes(PUBLIC), raw]], [2, 2, 2])
        self.assertEqual([count(it) for it in [named, named.export("pem")]], [0, 0])

    def test_a_seed_is_not_enrolled(self):
        # This seed is a point of the curve, but not of prime order.
        seed = "03" + "00" * 31
        with self.assertRaisesRegex(sealwax.Error, "ambiguous-key"):
            sealwax.Keyring().add(seed)
        joined = sealwax.Keyring([sealwax.Keyring(seed), PUBLIC])
        with self.assertRaisesRegex(sealwax.Error, "ambiguous-key"):
            joined.to_json()
        joined.remove(seed)
        self.assertEqual(joined.to_json(), sealwax.Keyring(PUBLIC).to_json())


class Values(unittest.TestCase):
    def test_bytes_and_long_integers_come_back_whole(self):
        metadata = {1: b"\x00\xff", "big": 2**64 - 1, "low": [-(2**64)], b"k": {"a": None}}
        draft = {**sample("myco"), "message_id": bytes(16), "sequence": 2**63 + 1, "x": metadata}
        message = sealwax.sign("myco", draft, KEY)
        self.assertIn(metadata, cbor2.loads(message).values())
        content = sealwax.verify(message, PUBLIC)
        self.assertEqual((content["x"], content["s"]), (metadata, 2**63 + 1))
        self.assertEqual(sealwax.sign("myco", content, KEY), message)

    def test_a_json_format_keeps_what_looks_like_bytes_and_takes_none(self):
        draft = {
            **sample("tc"),
            "payload_type": "Note",
            "payload": {"a": {"$bytes": "00"}, "prev_hash": None},
        }
        message = sealwax.prepare("tc", draft, PUBLIC)._native.sign(KEY._native)
        self.assertEqual(sealwax.verify(message, PUBLIC)["payload"], draft["payload"])
        for value in [b"", {1: 2}, float("nan"), {1}]:
            with self.assertRaises(TypeError):
                sealwax.sign("tc", {**draft, "payload": {"a": value}}, KEY)

    def test_canonical_values(self):
        value = {"b": [1.5, 2**64 - 1, 1.0], 10: b"x", "a": True}
        self.assertEqual(sealwax.canonical_cbor(value), cbor2.dumps(value, canonical=True))
        self.assertEqual(
            sealwax.canonical_json({"b": Decimal("1.50"), "a": 1e21}), b'{"a":1e+21,"b":1.5}'
        )
        with self.assertRaisesRegex(sealwax.Error, "json-rounded-integer"):
            sealwax.canonical_json([2**53 + 1])

    def test_an_sbo_header_stays_one_header(self):
        headers = {
            "Action": "post",
            "Path": "/a/",
            "ID": "b",
            "Type": "object",
            "Content-Type": "image/png",
        }
        with self.assertWarnsRegex(sealwax.SigningWarning, "option dialect"):
            message = sealwax.sign("sbo", {"headers": headers, "payload": b"\x89\n"}, KEY)
        self.assertEqual(sealwax.verify(message, PUBLIC)["payload_base64"], "iQo=")
        with self.assertRaises(TypeError):
            sealwax.sign("sbo", {"headers": {**headers, "ID": "b\nOwner: c"}}, KEY)

    def test_inspecting_marks_what_is_signed(self):
        inspection = sealwax.inspect(READING.hex())
        self.assertEqual((inspection["verified"], sealwax.decode(READING.hex())), (False, READING))
        self.assertEqual(
            [it["key"] for it in inspection["fields"][0]["fields"] if "signed" not in it], [11]
        )
        self.assertEqual(sealwax.inspect(READING[:-1])["error"]["code"], "cbor-truncated")


class Misuse(unittest.TestCase):
    def test_a_carried_key_is_trusted_only_on_request(self):
        for keys, code in [
            (None, "no-key"),
            ([], "key-mismatch"),
            (sealwax.Keyring(), "key-mismatch"),
            (STRANGER.public_key, "key-mismatch"),
            ("", "unusable-key"),
        ]:
            with self.assertRaises(sealwax.Error) as raised:
                sealwax.verify(OFFER, keys)
            self.assertEqual(pickle.loads(pickle.dumps(raised.exception)).code, code)
        self.assertFalse(sealwax.check(OFFER, unpinned=True).pinned)
        self.assertFalse(sealwax.check(OFFER, STRANGER.public_key))
        self.assertFalse(sealwax.check("\ud800", PUBLIC))

    def test_wrong_calls_are_type_errors(self):
        for call in [
            lambda: sealwax.verify(OFFER, PUBLIC, unpinned=True),
            lambda: sealwax.verify(OFFER, PUBLIC, add="eu"),
            lambda: sealwax.verify(OFFER, unpinned="no"),
            lambda: sealwax.verify(OFFER, KEY),
            lambda: sealwax.verify(7, PUBLIC),
            lambda: sealwax.check_batch(OFFER.hex(), PUBLIC),
            lambda: sealwax.sign("myco", sample("myco"), KEY, aad="eu"),
            lambda: sealwax.sign("myco", sample("myco"), PUBLIC),
            lambda: sealwax.sign("mycoo", sample("myco"), KEY),
            lambda: pickle.dumps(KEY),
            lambda: pickle.dumps(sealwax.ReplayGuard()),
        ]:
            self.assertRaises(TypeError, call)

    def test_a_secret_is_not_printed_nor_taken_as_public(self):
        seed = KEY.export("hex").strip()
        self.assertNotIn(seed[:16], f"{KEY} {KEY!r} {vars(KEY)}")
        for form in ["pem", "jwk", "myco"]:
            self.assertEqual(sealwax.SecretKey(KEY.export(form)).public_key, PUBLIC)
            with self.assertRaisesRegex(sealwax.Error, "key-not-public"):
                sealwax.Keyring(KEY.export(form))
        with self.assertRaises(sealwax.Error) as raised:
            sealwax.SecretKey(seed[:32].encode())
        self.assertNotIn(seed[:16], str(raised.exception))

    def test_a_batch_never_shifts_its_verdicts(self):
        several = f'["{READING.hex()}", "{READING.hex()}"]'
        verdicts = sealwax.check_batch([several, READING[:-1], "[]", b"", READING], PUBLIC)
        self.assertEqual([it.valid for it in verdicts], [False, False, False, False, True])
        self.assertEqual(
            [it.valid for it in sealwax.Verifier(PUBLIC).check_each(several)], [True, True]
        )

    def test_a_key_that_is_held_elsewhere(self):
        theirs = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(KEY.export("hex")))
        unsigned = sealwax.prepare("myco", sample("myco"), theirs.public_key().public_bytes_raw())
        self.assertEqual(unsigned.attach(theirs.sign(unsigned.signing_bytes)), READING)
        for draft in [
            unsigned,
            sealwax.prepare_request("GET", "/", PUBLIC),
            sealwax.prepare_transaction(
                {"type": "settle", "bid_id": bytes(32), "nonce": 7}, PUBLIC, chain_id="test"
            ),
        ]:
            self.assertTrue(draft.attach(theirs.sign(draft.signing_bytes)))
            self.assertRaises(sealwax.Error, draft.attach, theirs.sign(b"other"))
            self.assertRaises(sealwax.Error, draft.attach, b"short")


class Services(unittest.TestCase):
    def test_a_saved_guard_refuses_replays_and_a_damaged_one_is_refused(self):
        guard = sealwax.ReplayGuard()
        sealwax.verify(READING, PUBLIC, guard=guard)
        for saved in [guard.save(), guard.save("bench-07")]:
            self.assertFalse(sealwax.check(READING, PUBLIC, guard=sealwax.ReplayGuard(saved)))
            self.assertRaisesRegex(sealwax.Error, "state-damaged", sealwax.ReplayGuard, saved[:-1])

    def test_a_verifier_keeps_its_keys_and_options_in_other_processes(self):
        keyring = sealwax.Keyring()
        keyring.add(PUBLIC, format="thread")
        keyring.add(PUBLIC, format="myco", id="another")
        verifier = sealwax.Verifier(keyring, aad=b"eu")
        self.assertTrue(keyring.remove(PUBLIC))
        messages = [sealwax.sign("thread", sample("thread"), KEY, aad="eu"), OFFER, READING]
        with multiprocessing.get_context("spawn").Pool(2) as pool:
            self.assertEqual(
                [it.valid for it in pool.map(verifier.check, messages)], [True, False, False]
            )
            self.assertRaises(sealwax.Error, pool.apply, verifier.verify, [OFFER])

    def test_a_batch_releases_the_gil(self):
        """With so long an interval, another thread runs only if this one lets go."""
        verifier, order, begun = sealwax.Verifier(PUBLIC), [], threading.Event()
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        other = threading.Thread(target=lambda: (begun.wait(), order.append("other")))
        other.start()
        begun.set()
        for _ in range(50):
            if not order:
                verifier.check_batch([READING] * 200)
        order.append("batch")
        other.join()
        self.assertEqual(order, ["other", "batch"])

// A program written against the release. It names every export, option and member, and is both run
// and type-checked. Add to it after a release; an edit of what is here hides a break.

/// <reference types="node" />

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import * as s from "sealwax";

/** @type {(name: string) => Uint8Array} */
const read = (name) => new Uint8Array(readFileSync(`${process.env.SEALWAX_RELEASED}/${name}`));
/** @type {(bytes: Uint8Array) => string} */
const hex = (bytes) => Buffer.from(bytes).toString("hex");
/** @type {<T extends object>(found: T, ...members: (keyof T)[]) => void} */
const has = (found, ...members) => members.forEach((member) => assert.ok(member in found, String(member)));

/** @type {s.Limits} */
const limits = { maxSize: 1 << 20, maxDepth: 64 };

// Keys
const key = new s.SecretKey(read("test.key"), { algorithm: "ed25519", device: undefined });
const { publicKey } = key;
/** @type {s.SecretKeyOptions} */
const opening = { password: "correct horse", maxPasswordCost: 2 };
for (const name of ["locked.key", "backup.json"])
  assert.deepEqual(new s.SecretKey(read(name), opening).publicKey, publicKey);
/** @type {s.Algorithm} */
const algorithm = s.SecretKey.generate("secp256k1").publicKey.algorithm;
assert.equal(algorithm, "secp256k1");
/** @type {s.Key[]} */
const spellings = [publicKey.pem, publicKey.toString(), new s.SecretKey(key.export("jwk")).publicKey];
for (const spelling of spellings) assert.equal(hex(new s.PublicKey(spelling).bytes), publicKey.hex);
has(publicKey.names, "thread_agent_id", "myco", "buds", "sbo", "tc_kid");
/** @type {s.Keys} */
const keys = [read("keys.json"), publicKey];
const keyring = new s.Keyring(keys, limits).add(read("spare.pub"), { format: "myco", id: "spare", comment: "a spare" });
assert.equal(new s.Keyring(JSON.stringify(keyring.toJSON())).size, keyring.size);
assert.ok(keyring.remove(read("spare.pub")));

// Signing
/** @type {s.Variant} */
const variant = "sha256";
/** @type {[s.Format, s.Input, string, s.SignOptions][]} */
const drafts = [
  ["thread", read("thread.json"), "aad.thread", { aad: "eu-west", threadVersion: [0, 7] }],
  ["myco", read("myco.json"), "sha256.myco", { variant }],
  ["buds", read("buds.json"), "good.buds", { dialect: "spec", allowUnknown: true, relay: false }],
  ["sbo", read("sbo.txt"), "good.sbo", { dialect: "signing-key", hash: "sha256", maxHeaderSize: 4096 }],
  ["tc", read("tc.json"), "good.tc", { allowNearMiss: true }],
];
/** @type {(finding: s.Finding) => void} */
const onWarning = (finding) => assert.fail(finding.message);
for (const [format, draft, signed, options] of drafts) {
  const made = s.sign(format, draft, key, { ...options, ...limits, onWarning });
  assert.equal(hex(made).replace(/0a$/, ""), hex(read(signed)).replace(/0a$/, ""), format);
}
const reading = read("good.myco");
/** @type {s.Unsigned<Uint8Array>} */
const unsigned = s.prepare("myco", read("myco.json"), publicKey, limits);
assert.ok(unsigned.signingBytes.length > 0 && unsigned.warnings.length === 0);
assert.deepEqual(unsigned.attach(reading.slice(-64)), reading);

// Verifying
let guard = new s.ReplayGuard({ maxDevices: 9, window: 64 });
/** @type {s.Verdict} */
const verdict = s.check(reading, keyring, { guard, ...limits, maxHeaderSize: 4096, maxPayloadSize: 4096 });
assert.ok(verdict.valid && verdict.pinned && !verdict.in_array);
assert.deepEqual(
  [verdict.format, verdict.signer, verdict.warnings, verdict.arrival],
  ["myco", publicKey.hex, [], "first"],
);
/** @type {s.Content} */
const content = verdict.content;
assert.deepEqual(s.verify({ a: hex(reading) }, publicKey, { field: "a" }), content);
/** @type {s.VerifyOptions} */
const unpinned = { unpinned: true, format: "thread", aad: "eu-west", threadMajors: [0] };
assert.ok(s.verify(read("aad.thread"), null, unpinned));
assert.ok(s.checkBatch([read("sha256.myco")], keys, { variant })[0].valid);
assert.ok(!s.check(read("good.sbo"), publicKey, { stateRoot: "00".repeat(32) }).valid);
const verifier = new s.Verifier(keyring, limits);
assert.equal(verifier.verify(reading, { guard: undefined }).d, "bench-07");
assert.ok(verifier.checkBatch([reading], { guard: undefined })[0].valid);
assert.equal(verifier.checkEach(read("batch.sbo"), { guard: undefined })[1].in_batch, 2);
assert.throws(
  () => s.verify(read("sha256.myco"), publicKey),
  (it) =>
    it instanceof s.SealwaxError && it.code === "hash-mismatch" && !!(it.path && it.offset && it.hint && it.hintId),
);

// Guards that the release saved
/** @type {s.Data} */
const saved = read("replay.saved");
guard = new s.ReplayGuard({ saved });
guard.restore(guard.save("bench-07"));
assert.equal(verifier.check(reading, { guard }).error?.code, "replay-duplicate");
verifier.free();
const nonces = new s.NonceGuard({ saved: read("nonces.saved"), capacity: 9, perKey: 9, window: 300 });
nonces.restore(nonces.save());

// Requests
/** @type {(nonce: string) => s.VerifiedRequest} */
const request = (nonce) => {
  /** @type {s.RequestOptions} */
  const options = { body: "{}", timestamp: 1000, nonce };
  assert.ok(s.prepareRequest("POST", "/rooms", publicKey, options).signingBytes);
  /** @type {s.SignedHeaders} */
  const headers = s.signRequest("POST", "/rooms", key, options);
  has(headers, "X-Device-Kid", "X-Signature", "X-Timestamp", "X-Nonce");
  return s.verifyRequest("POST", "/rooms", headers, keys, { nonces, body: "{}", now: 1000, ...limits });
};
has(request("unused"), "signer", "kid", "timestamp");
assert.throws(() => request("used"), { code: "replayed-nonce" });

// THREAD's ledger
/** @type {s.LedgerOptions} */
const chain = { chainId: "test", ...limits };
const transaction = read("transaction.json");
/** @type {s.SignedTransaction} */
const done = s.signTransaction(transaction, key, { ...chain, onWarning });
has(done, "signature", "signer", "chain_id", "transaction_hex", "transaction", "warnings");
assert.deepEqual(s.verifyTransaction(transaction, done.signature, publicKey, chain), done);
assert.deepEqual(s.prepareTransaction(transaction, publicKey, chain).attach(Buffer.from(done.signature, "hex")), done);
const reply = s.register(read("challenge.json"), key, { ...chain, profile: "p", maxChallengeSize: 64 });
has(reply, "challenge_sig_hex", "chain_register_sig_hex");

// Without a key
/** @type {s.ReadOptions} */
const asMyco = { format: "myco", ...limits };
/** @type {s.Inspection} */
const inspection = s.inspect(reading, asMyco);
has(inspection, "title", "format", "verified", "is_text", "size", "read", "derived", "signed_bytes");
/** @type {s.Part} */
const part = inspection.preimage ?? inspection;
/** @type {s.Field} */
const field = part.fields[0].fields?.[0] ?? assert.fail();
has(field, "name", "key", "offset", "length", "type", "value", "signed");
assert.deepEqual(s.decode(hex(reading), limits), reading);
assert.equal(hex(s.canonicalJson([1], { roundIntegers: true, ...limits })), "5b315d");
assert.equal(hex(s.canonicalCbor({ a: 1 }, { profile: "dag-cbor", ...limits })), "a1616101");

import assert from "node:assert/strict";
import { test } from "node:test";

import * as sealwax from "sealwax";

import { cases, hex, secretOf, spelt } from "./support.js";

// docs/errors/sealwax-core.md says where the engine's code is not the library's.
const OTHER_CODES = {
  "thread/unknown-agent": "key-mismatch",
  "thread/secp256k1-key-pinned": "key-mismatch",
  "sbo/not-in-keyring": "key-mismatch",
  "tc/unknown-kid": "key-mismatch",
  "thread/empty-payload-as-input": "empty-input",
  "sbo/batch-empty": "empty-input",
};

const messages = ["thread", "myco", "buds", "sbo", "tc", "cross"]
  .flatMap((suite) =>
    cases(suite).map((it) => ({ options: {}, ...it, format: it.as ?? suite, id: `${suite}/${it.name}` })),
  )
  .filter(({ options }) => [undefined, "envelope", "stream"].includes(options.kind))
  .map((it) => ({ ...it, error: OTHER_CODES[it.id] ?? it.error }));

function verdicts({ format, options, keys = [], message }) {
  const entries = keys.map(({ alg, id, public: key }) => ({
    key: `${alg}:${key}`,
    ...(["myco", "buds"].includes(format) && id !== undefined && alg === "ed25519" ? { format, id } : {}),
  }));
  const unpinned = keys.length === 0 && ["thread", "sbo"].includes(format);
  const given = { unpinned, format, aad: options.aad, variant: options.variant, maxPayloadSize: 2n ** 64n - 1n };
  const verifier = new sealwax.Verifier(unpinned ? null : { version: 1, keys: entries }, given);
  if (options.kind === "stream") {
    return verifier.checkBatch(spelt(message).toString().trim().split("\n"), { guard: new sealwax.ReplayGuard() });
  }
  return options.batch ? verifier.checkEach(spelt(message)) : [verifier.check(spelt(message))];
}

test("messages get their verdicts", () => {
  const verified = messages.filter((it) => it.message);
  assert.ok(verified.length > 500);
  for (const it of verified) {
    const found = verdicts(it);
    const error = found.find((verdict) => !verdict.valid)?.error.code;
    assert.equal(error, it.error, it.id);
    const warned = found.flatMap((verdict) => verdict.warnings.map(({ code }) => code));
    if (!error) assert.deepEqual(new Set(warned), new Set(it.warnings), it.id);
  }
});

/** In the JSON formats the writer chooses the order, and of a receipt only the preimage is fixed. */
function canonical({ format }, message) {
  if (format === "tc") return JSON.parse(Buffer.from(message));
  if (format !== "buds") return hex(message);
  const { rawCBOR, signature } = JSON.parse(Buffer.from(message));
  return [rawCBOR, signature];
}

test("inputs are signed to the same bytes", () => {
  const written = messages.filter((it) => it.input);
  assert.ok(written.length > 100);
  for (const it of written) {
    const { aad, variant, hash, key_header: dialect } = it.options;
    const draft = it.format === "thread" ? hex(spelt(it.input)) : spelt(it.input);
    const sign = () => sealwax.sign(it.format, draft, secretOf(it), { aad, variant, hash, dialect, onWarning() {} });
    if (it.error) assert.throws(sign, { code: it.error }, it.id);
    else assert.deepEqual(canonical(it, sign()), canonical(it, spelt(it.message)), it.id);
  }
});

test("canonical forms", () => {
  for (const [suite, write] of [
    ["json", (input) => sealwax.canonicalJson(input, { roundIntegers: true })],
    ["cbor", sealwax.canonicalCbor],
  ]) {
    const written = cases(suite).filter((it) => it.input && it.message && !it.options?.sequence);
    assert.ok(written.length > 10);
    for (const it of written) assert.equal(hex(write(spelt(it.input), it.options)), hex(spelt(it.message)), it.name);
  }
});

test("ledger signatures", () => {
  const signed = cases("thread-trade").filter((it) => it.options?.chain_id && it.expect === "valid");
  assert.ok(signed.length > 12);
  for (const it of signed) {
    const [key, draft, message, chain] = [
      secretOf(it),
      spelt(it.input),
      spelt(it.message),
      { chainId: it.options.chain_id },
    ];
    if (it.options.register) {
      const reply = sealwax.register(
        { challenge_hex: draft, chain_register_tx_bytes_hex: it.options.register },
        key,
        chain,
      );
      assert.equal(reply.challenge_sig_hex + reply.chain_register_sig_hex, hex(message.subarray(0, 128)));
      continue;
    }
    const made = sealwax.signTransaction(draft, key, chain);
    assert.equal(made.signature + made.transaction_hex, hex(message));
    assert.deepEqual(sealwax.verifyTransaction(draft, message.subarray(0, 64), key.publicKey, chain), made);
    assert.throws(
      () => sealwax.verifyTransaction(draft, made.signature, key.publicKey, { chainId: "another" }),
      sealwax.SealwaxError,
    );
  }
});

test("requests", () => {
  const signed = cases("tc").filter((it) => it.options?.kind === "request" && it.input && it.message);
  assert.ok(signed.length > 2);
  for (const it of signed) {
    const [key, { method, target, ...draft }, { headers }] = [secretOf(it), it.input.json, it.message.json];
    assert.deepEqual(sealwax.signRequest(method, target, key, draft), headers);
    const verify = (given, nonces) =>
      sealwax.verifyRequest(method, target, given, key.publicKey, { nonces, body: draft.body, now: it.options.now });
    const nonces = new sealwax.NonceGuard();
    assert.equal(verify(headers, nonces).signer, key.publicKey.hex);
    assert.throws(() => verify(new Headers(headers), new sealwax.NonceGuard({ saved: nonces.save() })), {
      code: "replayed-nonce",
    });
  }
});

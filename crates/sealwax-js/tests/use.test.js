import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";

import { encode } from "cborg";
import * as sealwax from "sealwax";

import { ALICE, KEY, PUBLIC, STRANGER, hex, proof, sample } from "./support.js";

const READING = sealwax.sign("myco", sample("myco"), KEY);
const OFFER = sealwax.sign("thread", sample("thread"), KEY);

test("a proof is judged under the keys and the layout that the caller names", () => {
  const check = (name, options) => {
    const { text, stateRoot } = proof(name);
    return sealwax.check(text, ALICE, { stateRoot, ...options });
  };
  assert.equal(check("moved").warnings[0].code, "object-moved");
  assert.equal(check("stripped").error.code, "nothing-signed");
  assert.equal(check("empty").content.proof.exists, false);
  assert.match(check("folder-as-creator").error.message, /proofLayout/);
  assert.equal(check("folder-as-creator", { proofLayout: "creator" }).content.proof.creator, "sold");
  assert.throws(() => check("ok", { proofLayout: "both" }), /path or creator/);
});

test("bytes and long integers come back whole", () => {
  const x = new Map([
    [1, Uint8Array.of(0, 255)],
    ["big", [2n ** 64n - 1n, -(2n ** 64n), 2 ** 53 - 1]],
    ["text", "[12345678901234567890"],
  ]);
  const message = sealwax.sign(
    "myco",
    { ...sample("myco"), message_id: new Uint8Array(16), sequence: 2n ** 53n + 1n, x },
    KEY,
  );
  assert.ok(hex(message).includes(hex(encode(x))));
  const content = sealwax.verify(message, PUBLIC);
  assert.deepEqual([content.x, content.s], [x, 2n ** 53n + 1n]);
  assert.deepEqual(sealwax.sign("myco", content, KEY), message);
  assert.throws(() => sealwax.sign("myco", { ...sample("myco"), sequence: 2 ** 60 }, KEY), { code: "wrong-type" });
});

test("a JSON format keeps its members as they are, and takes no bytes", () => {
  const payload = JSON.parse('{"a": {"$bytes": "00"}, "__proto__": {"b": 1e20}, "prev_hash": null}');
  const sign = (payload) =>
    sealwax.sign("tc", { ...sample("tc"), payload_type: "Note", payload }, KEY, { onWarning() {} });
  const found = sealwax.verify(sign(payload), PUBLIC).payload;
  assert.deepEqual(
    [found.a, Object.getOwnPropertyDescriptor(found, "__proto__").value],
    [payload.a, { b: 10n ** 20n }],
  );
  for (const a of [new Uint8Array(1), new Map([[1, 2]]), NaN, [undefined], new Set()])
    assert.throws(() => sign({ a }), TypeError);
  assert.throws(() => sign({ a: 2n ** 53n + 1n }), { code: "json-unsafe-integer" });
  assert.throws(() => sealwax.canonicalJson('"\ud800"'), sealwax.SealwaxError);
});

test("a carried key is trusted only on request", () => {
  for (const [keys, code] of [
    [undefined, "no-key"],
    [[], "key-mismatch"],
    [STRANGER.publicKey, "key-mismatch"],
    ["", "unusable-key"],
  ]) {
    assert.throws(() => sealwax.verify(OFFER, keys), { code });
  }
  assert.equal(sealwax.check(OFFER, null, { unpinned: true }).pinned, false);
});

test("an error names the option that mends it", () => {
  assert.throws(() => sealwax.verify(OFFER, PUBLIC, { maxSize: 9 }), {
    code: "input-too-large",
    message: /option maxSize/,
  });
  assert.throws(() => sealwax.verify({ a: hex(OFFER) }, PUBLIC), { hint: /option field set to "a"/ });
  assert.equal(sealwax.verify({ a: hex(OFFER) }, PUBLIC, { field: "a" }).document.type, "offer");
});

test("wrong calls are type errors", () => {
  for (const call of [
    () => sealwax.verify(OFFER, PUBLIC, { unpinned: true }),
    () => sealwax.verify(OFFER, PUBLIC, { add: "eu" }),
    () => sealwax.verify(OFFER, null, { unpinned: "no" }),
    () => sealwax.verify(OFFER, KEY),
    () => sealwax.verify(7, PUBLIC),
    () => sealwax.verify(null, PUBLIC),
    () => sealwax.checkBatch(hex(OFFER), PUBLIC),
    () => new sealwax.Verifier(PUBLIC).verify(READING, new sealwax.ReplayGuard()),
    () => sealwax.verify(READING, PUBLIC, new sealwax.ReplayGuard()),
    () => sealwax.sign("myco", sample("myco"), KEY, { aad: "eu" }),
    () => sealwax.sign("myco", sample("myco"), PUBLIC),
    () => sealwax.sign(7, sample("myco"), KEY),
  ]) {
    assert.throws(call, TypeError, String(call));
  }
});

test("a secret is not printed, nor taken as public", () => {
  assert.ok(
    !`${inspect(KEY, { showHidden: true, depth: null })} ${JSON.stringify(KEY)}`.includes(
      KEY.export("hex").slice(0, 16),
    ),
  );
  for (const form of ["pem", "jwk", "myco"]) {
    assert.equal(new sealwax.SecretKey(KEY.export(form)).publicKey.hex, PUBLIC.hex);
    assert.throws(() => new sealwax.Keyring(KEY.export(form)), { code: "key-not-public" });
  }
});

test("a batch never shifts its verdicts", () => {
  const verdicts = sealwax.checkBatch([[hex(READING), hex(READING)], READING.subarray(1), "[]", "", READING], PUBLIC);
  assert.deepEqual(
    verdicts.map((it) => it.valid),
    [false, false, false, false, true],
  );
});

test("a WebCrypto key that cannot be exported signs", async () => {
  const pair = await crypto.subtle.generateKey("Ed25519", false, ["sign", "verify"]);
  const key = await crypto.subtle.exportKey("jwk", pair.publicKey);
  const unsigned = sealwax.prepareRequest("POST", "/rooms", key, { body: "{}" });
  const headers = unsigned.attach(await crypto.subtle.sign("Ed25519", pair.privateKey, unsigned.signingBytes));
  const verify = (body) =>
    sealwax.verifyRequest("POST", "/rooms", headers, key, { nonces: new sealwax.NonceGuard(), body });
  assert.equal(verify("{}").signer, new sealwax.PublicKey(key).hex);
  assert.throws(() => verify("[]"), { code: "bad-signature" });
  assert.throws(() => unsigned.attach(new Uint8Array(64)), { code: "bad-signature" });
});

test("a keyring keeps its bindings as JSON, and a guard its memory as bytes", () => {
  const keyring = (id) => JSON.stringify(new sealwax.Keyring().add(PUBLIC, { format: "myco", id }));
  assert.throws(() => sealwax.verify(READING, keyring("another")), { code: "unknown-signer" });
  const guard = new sealwax.ReplayGuard();
  sealwax.verify(READING, keyring("bench-07"), { guard });
  assert.equal(
    sealwax.check(READING, PUBLIC, { guard: new sealwax.ReplayGuard({ saved: guard.save() }) }).valid,
    false,
  );
  assert.throws(() => guard.restore(guard.save().slice(0, -1)), { code: "state-damaged" });
});

test("the deepest nesting that can be allowed does not break the module", () => {
  const deep = Uint8Array.from([...Array(256).fill(0x81), 0]);
  assert.deepEqual(sealwax.canonicalCbor(deep, { maxDepth: 5000 }), deep);
  assert.equal(sealwax.inspect(deep, { maxDepth: 5000 }).error, undefined);
  assert.equal(sealwax.inspect(Uint8Array.of(0x81, ...deep), { maxDepth: 5000 }).error.code, "cbor-too-deep");
});

test("an object is converted as JSON.stringify does it", () => {
  class Money {
    #cents = 250;
    toJSON(name) {
      return `${name}: ${this.#cents}`;
    }
  }
  const user = { name: "ada", hash: "secret", toJSON: () => ({ name: "ada" }) };
  const others = { url: new URL("https://example.org/a"), at: new Date(0), boxed: Object(1), greet() {} };
  const value = { list: [new Money()], price: new Money(), user, ...others };
  assert.deepEqual(sealwax.canonicalJson(value), sealwax.canonicalJson(JSON.stringify(value)));
  assert.deepEqual(sealwax.canonicalCbor(value), sealwax.canonicalCbor(JSON.parse(JSON.stringify(value))));
  assert.deepEqual(sealwax.sign("myco", { hash: "secret", toJSON: () => sample("myco") }, KEY), READING);
  assert.equal(hex(sealwax.canonicalCbor([Buffer.of(1)])), "814101");
  for (const wide of [Uint16Array.of(1), Float32Array.of(1), new BigInt64Array(4)]) {
    assert.throws(() => sealwax.canonicalCbor(wide), TypeError);
    assert.throws(() => sealwax.sign("myco", { ...sample("myco"), x: { wide } }, KEY), TypeError);
    assert.throws(() => new sealwax.SecretKey(wide), TypeError);
    assert.throws(() => sealwax.signRequest("POST", "/", KEY, { body: wide }), TypeError);
  }
  const odd = {
    list: Object.assign([1, 2], { [Symbol.iterator]: () => [3].values() }),
    callable: Object.assign(() => 0, { toJSON: () => 4 }),
  };
  assert.deepEqual(sealwax.canonicalCbor(odd), sealwax.canonicalCbor({ list: [1, 2], callable: 4 }));
});

test("a public key does not sign in silence, and a seed is not enrolled", () => {
  const codes = (key) => {
    const found = [];
    const onWarning = ({ code }) => found.push(code);
    sealwax.sign("tc", sample("tc"), key, { onWarning });
    sealwax.signRequest("GET", "/", key, { onWarning });
    return found.filter((code) => code === "ambiguous-key").length;
  };
  const named = sealwax.SecretKey.fromSeed(PUBLIC.bytes);
  assert.deepEqual([PUBLIC.hex, PUBLIC.bytes, new sealwax.SecretKey(String(PUBLIC))].map(codes), [2, 2, 2]);
  assert.deepEqual([named, named.export("pem")].map(codes), [0, 0]);
  // This seed is a point of the curve, but not of prime order.
  assert.throws(() => new sealwax.Keyring().add("03" + "00".repeat(31)), { code: "ambiguous-key" });
  const root = { format: "tc", id: "aaaaaaaa-0000-4000-8000-000000000001" };
  assert.throws(() => new sealwax.Keyring().add(PUBLIC, root).add(STRANGER.publicKey, root), {
    code: "conflicting-root",
  });
  assert.throws(() => sealwax.signTransaction("null", KEY, { chainId: "test" }), { code: "unknown-transaction" });
});

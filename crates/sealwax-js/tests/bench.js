// Verifying a THREAD message: we and cborg with @noble/curves take turns. Each figure is a median.

import assert from "node:assert/strict";
import { createPublicKey, verify as nodeVerify } from "node:crypto";

import { ed25519 } from "@noble/curves/ed25519.js";
import { decode, encode } from "cborg";
import * as sealwax from "sealwax";

import { KEY, PUBLIC, sample } from "./support.js";

const messages = Array.from({ length: 100 }, (_, n) =>
  sealwax.sign("thread", { ...sample("thread"), escrow_amount: n + 1 }, KEY),
);
const [verifier, raw, nodeKey] = [new sealwax.Verifier(PUBLIC), PUBLIC.bytes, createPublicKey(PUBLIC.pem)];

function parts(message) {
  // The first byte is the tag.
  const [header, , payload, signature] = decode(message.subarray(1), { useMaps: true });
  return { signed: encode(["Signature1", header, new Uint8Array(), payload]), header, payload, signature };
}

function peer(message) {
  const { signed, header, payload, signature } = parts(message);
  assert.ok(decode(header, { useMaps: true }).get(1) === -8 && ed25519.verify(signature, signed, raw));
  return decode(payload, { useMaps: true });
}

const bare = messages.map(parts);
const rivals = {
  "cborg with @noble/curves": () => messages.map(peer),
  "Node's crypto.verify, the signature alone": () =>
    bare.forEach((it) => assert.ok(nodeVerify(null, it.signed, nodeKey, it.signature))),
  "Verifier.verify": () => messages.map((it) => verifier.verify(it)),
  "Verifier.checkBatch": () => verifier.checkBatch(messages),
  "verify, with no Verifier kept": () => messages.map((it) => sealwax.verify(it, PUBLIC)),
};
const times = Object.entries(rivals).map(([name, work]) => ({ name, work, each: [] }));
for (let round = 0; round < 21; round++) {
  for (const { work, each } of times) {
    const started = performance.now();
    work();
    each.push(((performance.now() - started) / messages.length) * 1e3);
  }
}
const medians = times.map(({ each }) => each.sort((a, b) => a - b)[10]);
times.forEach(({ name }, at) =>
  console.log(`| JavaScript, ${name} | ${medians[at].toFixed(0)} µs | ${(medians[0] / medians[at]).toFixed(2)} |`),
);

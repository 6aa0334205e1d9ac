// `cargo xtask dist --check` runs these tests on the installed package, outside the checkout.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

import { SecretKey } from "sealwax";

const read = (...names) => readFileSync(join(process.env.SEALWAX_VECTORS, ...names));

export const KEY = new SecretKey(read("samples/test.key"));
export const PUBLIC = KEY.publicKey;
export const STRANGER = new SecretKey(new Uint8Array(32).fill(2));

export const sample = (name) => JSON.parse(read(`samples/${name}.json`));
export const ALICE = read("interop/sboq/alice.pub").toString();
export function proof(name) {
  const text = read(`interop/sboq/${name}.sboq`).toString();
  return { text, stateRoot: /State-Root: (.*)/.exec(text)[1] };
}
export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const secretOf = ({ key }) => new SecretKey(Buffer.from(key.secret, "hex"), { algorithm: key.alg });

export const cases = (suite) =>
  readdirSync(join(process.env.SEALWAX_VECTORS, suite)).flatMap((file) => JSON.parse(read(suite, file)).cases ?? []);

export function spelt({ hex, text, lines, json }) {
  return hex === undefined ? Buffer.from(text ?? lines?.join("") ?? JSON.stringify(json)) : Buffer.from(hex, "hex");
}

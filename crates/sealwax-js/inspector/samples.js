// A good and a broken message of each format, signed when the page is built, so that it holds no secret.

import { readFileSync } from "node:fs";

import { SecretKey, sign } from "../dist/node.js";

const read = (name) => readFileSync(new URL(`../samples/${name}`, import.meta.url));
const key = new SecretKey(read("test.key"));
const signed = (format, options) =>
  Buffer.from(sign(format, read(format === "sbo" ? "sbo.txt" : `${format}.json`), key, options));

const thread = signed("thread").toString("hex");
const buds = signed("buds").toString();
const sbo = signed("sbo", { dialect: "public-key" }).toString();
const tc = signed("tc").toString();

export const samples = Object.entries({
  "THREAD: good": thread,
  "THREAD: cut short": thread.slice(0, -20),
  "Myco: good": signed("myco").toString("base64"),
  "Myco: the wrong hash": signed("myco", { variant: "sha256" }).toString("base64"),
  "Buds: good": buds,
  "Buds: an edited header": buds.replace('"rating":4', '"rating":5'),
  "SBO: good": sbo,
  "SBO: a line break added": `${sbo}\n`,
  "TinyCongress: good": tc,
  "TinyCongress: an edited account": tc.replace("446655440001", "446655440002"),
}).map(([name, message]) => ({ name, message, key: key.publicKey.toString() }));

// Completes dist/, and writes inspector.html. `cargo xtask dist` runs it in a copy of this folder,
// to which it has added the WebAssembly, its glue and the samples.

import { createHash } from "node:crypto";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

for (const name of ["native.js", "native_bg.wasm"]) copyFileSync(`package/${name}`, `dist/${name}`);

const { samples } = await import("./inspector/samples.js");
const gzipped = gzipSync(readFileSync("dist/native_bg.wasm"), { level: 9 }).toString("base64");
const bundle = (entry, more) =>
  buildSync({ entryPoints: [entry], bundle: true, write: false, ...more }).outputFiles[0].text;
const style = bundle("inspector/style.css");
const script = bundle("inspector/main.ts", {
  format: "esm",
  define: { GZIPPED_MODULE: JSON.stringify(gzipped), SAMPLES: JSON.stringify(samples) },
});

const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
const policy = [
  "default-src 'none'",
  `script-src ${hash(script)} 'wasm-unsafe-eval'`,
  `style-src ${hash(style)}`,
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
  "require-trusted-types-for 'script'",
];
const page = readFileSync("inspector/page.html", "utf8")
  .replace("{{policy}}", policy.join("; "))
  .replace("<!--style-->", () => `<style>${style}</style>`)
  .replace("<!--script-->", () => `<script type="module">${script}</script>`);
writeFileSync("inspector.html", page);

// Reads the form, asks the engine, and shows what it says.

import {
  type Inspection,
  type ReadOptions,
  SealwaxError,
  type Variant,
  type Verdict,
  Verifier,
  decode,
  inspect,
} from "../package/index.js";
import init from "../package/native.js";
import { fromHex, using } from "../package/values.js";
import { byId, element } from "./dom.js";
import { show } from "./part.js";
import { Source } from "./source.js";
import { type State, card, cards, finding, overall } from "./verdict.js";

/** build.js supplies these. */
declare const GZIPPED_MODULE: string;
declare const SAMPLES: { name: string; message: string; key: string }[];

const PAUSE_MS = 120;

const form = byId("inputs", HTMLFormElement);
const sample = byId("sample", HTMLSelectElement);
const verdictBox = byId("verdict", HTMLElement);
const parts = byId("parts", HTMLElement);
const message = new Source("message", schedule);
const keys = new Source("keys", schedule);

const loaded = (async (): Promise<void> => {
  const gzipped = new Blob([Uint8Array.from(atob(GZIPPED_MODULE), (letter) => letter.charCodeAt(0))]);
  await init({
    module_or_path: await new Response(gzipped.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer(),
  });
})();

let timer: number | undefined;

/** The old verdict goes at once, so that it never stands beside new input. */
function schedule(): void {
  verdictBox.replaceChildren();
  verdictBox.ariaBusy = "true";
  parts.replaceChildren();
  window.clearTimeout(timer);
  timer = window.setTimeout(() => {
    void loaded
      .then(update)
      .catch((error: unknown) => {
        parts.replaceChildren();
        verdictBox.replaceChildren(card("unverified", "Not verified", element("p", "", String(error))));
      })
      .finally(() => (verdictBox.ariaBusy = "false"));
  }, PAUSE_MS);
}

function update(): void {
  const input = message.value;
  const options = readOptions();
  const inspection = input === undefined ? undefined : inspect(input, options);
  const verdicts = judge(input, options);
  const formats = new Set([inspection?.format, ...verdicts.map((it) => it.format)]);
  for (const [id, format] of Object.entries({ aad: "thread", major: "thread", variant: "myco" })) {
    byId(`${id}-option`, HTMLElement).hidden = !formats.has(format);
  }
  // A root refuses whatever is no proof, so it stays in sight.
  const isAboutProofs = inspection?.title === "SBO proof" || options.stateRoot !== undefined;
  for (const id of ["root", "layout"]) byId(`${id}-option`, HTMLElement).hidden = !isAboutProofs;
  parts.replaceChildren();
  if (input === undefined || !inspection || inspection.size === 0) return;
  showParts(
    inspection,
    decode(input, options),
    overall(verdicts),
    verdicts.length === 1 ? verdicts[0]?.error?.offset : undefined,
  );
}

function readOptions(): ReadOptions {
  const value = (id: string): string => byId(id, HTMLInputElement).value;
  return {
    aad: value("aad"),
    threadMajors: [Math.max(0, Math.floor(Number(value("major"))))],
    variant: byId("variant", HTMLSelectElement).value as Variant,
    stateRoot: value("root").trim() || undefined,
    proofLayout: byId("layout", HTMLSelectElement).value as ReadOptions["proofLayout"],
    field: value("field").trim() || undefined,
  };
}

/** Shows the verdicts, and gives them. There are none if the keys cannot be used. */
function judge(input: Uint8Array | string | undefined, options: ReadOptions): Verdict[] {
  const trusted = typeof keys.value === "string" ? keys.value.trim() || undefined : keys.value;
  try {
    const verifier = new Verifier(trusted, { ...options, unpinned: trusted === undefined });
    const verdicts = using(verifier, () => (input === undefined ? [] : verifier.checkEach(input)));
    verdictBox.replaceChildren(...(input === undefined ? [] : cards(verdicts)));
    return verdicts;
  } catch (error) {
    if (!(error instanceof SealwaxError)) throw error;
    const isSecret = error.code === "key-not-public" || error.code === "key-encrypted";
    if (isSecret) keys.clear();
    const said = isSecret
      ? [
          element(
            "p",
            "",
            "That was a secret key, so it was removed. Give its public half, which `sealwax key FILE` prints.",
          ),
        ]
      : finding(error);
    verdictBox.replaceChildren(card("unverified", "Not verified: the key cannot be used", ...said));
    return [];
  }
}

function showParts(inspection: Inspection, bytes: Uint8Array, state: State, verdictsFault: number | undefined): void {
  const { title, fields, preimage, error, derived, signed_bytes: signed } = inspection;
  const hasSignature = signed.length > 0;
  // A verdict does not say whether its offset counts a header or its preimage.
  const fault = error ? error.offset : preimage ? undefined : verdictsFault;
  show(
    parts,
    { title, fields, bytes, isText: inspection.is_text, hasSignature, fault: error?.in_preimage ? undefined : fault },
    state,
  );
  if (preimage && signed[0] !== undefined) {
    show(
      parts,
      {
        title: "Its preimage",
        fields: preimage.fields,
        bytes: fromHex(signed[0]),
        isText: false,
        hasSignature,
        fault: error?.in_preimage ? fault : undefined,
      },
      state,
    );
  }
  const lines = Object.entries(derived).map(([name, value]) =>
    element("p", "", `${name.replaceAll("_", " ")}: `, element("code", "", value.slice(0, 1000))),
  );
  if (lines.length > 0)
    parts.append(
      element(
        "div",
        "derived aside",
        element("b", "", state === "valid" ? "Derived from it" : "Derived from it, not verified"),
        ...lines,
      ),
    );
}

sample.append(...SAMPLES.map(({ name }) => new Option(name)));
sample.addEventListener("change", () => {
  const { value } = sample;
  const chosen = SAMPLES.find(({ name }) => name === value);
  if (!chosen) return;
  form.reset();
  sample.value = value;
  message.set(chosen.message);
  keys.set(chosen.key);
});
byId("clear", HTMLButtonElement).addEventListener("click", () => {
  form.reset();
  for (const source of [message, keys]) source.set("");
  message.box.focus();
});
form.addEventListener("input", ({ target }) => {
  if (target === message.box) sample.value = "";
  if (target !== sample) schedule();
});
form.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  event.preventDefault();
  void (event.target === keys.box ? keys : message).open(file);
});
schedule();

// The verdict, in words. Only what a key or a state root that the reader gave vouches for is shown as valid.

import type { Finding, Verdict } from "../package/index.js";
import { count, element } from "./dom.js";

export type State = "valid" | "invalid" | "unverified";

interface Proof {
  path: string;
  id: string;
  creator?: string;
  exists: boolean;
}

const MOST_SHOWN = 20;

function stateOf(verdict: Verdict): State {
  if (verdict.valid) {
    // Any other proof with no message has a warning.
    const isAbsenceUnderGivenRoot = verdict.signer === null && verdict.warnings.length === 0;
    return verdict.pinned || isAbsenceUnderGivenRoot ? "valid" : "unverified";
  }
  return verdict.error.code === "no-key" ? "unverified" : "invalid";
}

export function overall(verdicts: Verdict[]): State {
  const states = new Set(verdicts.map(stateOf));
  return states.has("invalid") ? "invalid" : states.has("valid") && states.size === 1 ? "valid" : "unverified";
}

export function card(state: State, heading: string, ...lines: Node[]): HTMLElement {
  return element("div", state, element("h2", "", heading), ...lines);
}

export function finding({ message, code, hint }: Pick<Finding, "message" | "code" | "hint">, label = ""): Node[] {
  const lines = [element("p", "", element("b", "", label), `${message} `, element("code", "", `[${code}]`))];
  return hint ? [...lines, element("p", "hint", element("b", "", "Hint: "), hint)] : lines;
}

export function cards(verdicts: Verdict[]): HTMLElement[] {
  if (verdicts.length === 1) return verdicts.map(one);
  const valid = verdicts.filter((it) => stateOf(it) === "valid").length;
  const notable = verdicts.filter((it) => stateOf(it) !== "valid" || it.warnings.length > 0);
  notable.sort((a, b) => Number(a.valid) - Number(b.valid));
  const more =
    notable.length > MOST_SHOWN ? [element("p", "", `The first ${MOST_SHOWN} with a fault or a warning follow.`)] : [];
  return [
    card(overall(verdicts), `${valid} of ${count(verdicts.length, "message")} valid`, ...more),
    ...notable.slice(0, MOST_SHOWN).map(one),
  ];
}

function one(verdict: Verdict): HTMLElement {
  const state = stateOf(verdict);
  const places = [
    verdict.in_array && `Item ${verdict.in_array}: `,
    verdict.in_batch && `Message ${verdict.in_batch}: `,
  ];
  const heading = places.join("") + { valid: "Valid", invalid: "Invalid", unverified: "Not verified" }[state];
  if (!verdict.valid) {
    const ask = element("p", "", "This format does not carry its key. Give the signer's public key to check it.");
    return card(state, heading, ...(state === "unverified" ? [ask] : finding(verdict.error)));
  }
  const key = element("code", "", verdict.signer ?? "");
  const said =
    verdict.signer === null
      ? ["Nothing in it is signed."]
      : verdict.pinned
        ? ["Signed by a key that you gave: ", key]
        : [
            "The signature fits the key that came with the message, so anyone could have made it. Give the key that you trust. It carries ",
            key,
          ];
  const proof = verdict.format === "sbo" ? (verdict.content.proof as Proof | undefined) : undefined;
  const warnings = verdict.warnings.flatMap((it) => finding(it, "Warning: "));
  return card(state, heading, ...(proof ? [claim(proof)] : []), element("p", "", ...said), ...warnings);
}

/** A proof of absence is valid too, so the card must say which kind it is. */
function claim({ path, id, creator, exists }: Proof): HTMLElement {
  const by = creator === undefined ? "" : ` by ${JSON.stringify(creator)}`;
  const where = exists ? "is in the state." : "is absent from the state.";
  return element("p", "", "A proof that ", element("code", "", path + id), `${by} ${where}`);
}

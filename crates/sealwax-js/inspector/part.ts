// The fields of a message beside its bytes. Pointing at either highlights the other.

import type { Field } from "../package/index.js";
import { Bytes, type Span, holds } from "./bytes.js";
import { count, element, reveal, shortened } from "./dom.js";
import type { State } from "./verdict.js";

const MOST_ROWS = 1000;
const LONGEST_VALUE = 200;
const DEEPEST_INDENT = 12;

export interface Part {
  title: string;
  fields: Field[];
  bytes: Uint8Array;
  isText: boolean;
  /** Whether it is a message whose signed bytes are known. */
  hasSignature: boolean;
  fault: number | undefined;
}

interface Row {
  item: HTMLElement;
  span: Span;
}

export function show(within: HTMLElement, part: Part, verdict: State): void {
  const state = verdict === "valid" && !part.hasSignature ? "unverified" : verdict;
  const rows = flatten(part);
  const list = element("ul", "fields", ...rows.map((row) => row.item));
  if (rows.length === MOST_ROWS)
    list.append(element("li", "note", `Only the first ${count(MOST_ROWS, "field")} are listed.`));
  const innermost = (offset: number): Row | undefined => rows.filter((row) => holds(row.span, offset)).pop();

  let chosen: Row | undefined;
  const choose = (row: Row | undefined, from: "fields" | "bytes"): void => {
    chosen?.item.classList.remove("chosen");
    row?.item.classList.add("chosen");
    chosen = row;
    bytes.choose(row?.span ?? [0, 0], from === "fields");
    if (row && from === "bytes") reveal(list, row.item);
  };
  const signed = part.hasSignature ? signedSpans(part.fields) : [];
  const bytes = new Bytes(part.bytes, part.isText, signed, part.fault, (offset) => choose(innermost(offset), "bytes"));
  rows.forEach((row, at) => {
    // One stop for the Tab key, and the arrow keys within.
    row.item.tabIndex = at === 0 ? 0 : -1;
    row.item.addEventListener("pointerenter", () => choose(row, "fields"));
    row.item.addEventListener("focus", () => {
      rows.forEach((other) => (other.item.tabIndex = other === row ? 0 : -1));
      choose(row, "fields");
    });
    row.item.addEventListener("keydown", (event) => {
      const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: rows.length - 1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      rows[next]?.item.focus();
    });
  });
  list.ariaLabel = "The fields; the arrow keys move through them";

  const legend = element("p", "legend", element("span", "chosen", "pointed at"));
  if (signed.length > 0)
    legend.prepend(element("span", "signed", state === "valid" ? "signed" : "what the signature must cover"));
  if (part.fault !== undefined) legend.append(element("span", "fault", `the error, at byte ${part.fault}`));
  const badge = element("span", `state ${state}`, state === "valid" ? "marked fields verified" : "not verified");
  within.append(
    element(
      "section",
      "part",
      element("h2", "", `${part.title} `, badge),
      legend,
      element("div", "panes", list, bytes.root),
    ),
  );
  if (part.fault === undefined) return;
  bytes.show(part.fault);
  const faulty = innermost(part.fault)?.item;
  faulty?.classList.add("fault");
  if (faulty) reveal(list, faulty);
}

function signedSpans(fields: Field[]): Span[] {
  return fields.flatMap((field): Span[] => (field.signed ? [spanOf(field)] : signedSpans(field.fields ?? [])));
}

function spanOf({ offset, length }: Field): Span {
  return [offset, offset + length];
}

function flatten({ fields, hasSignature }: Part): Row[] {
  const rows: Row[] = [];
  const add = (siblings: Field[], depth: number, isInSigned: boolean, isArray: boolean): void => {
    for (const [index, field] of siblings.entries()) {
      if (rows.length === MOST_ROWS) return;
      const isSigned = hasSignature && (isInSigned || field.signed === true);
      const name = label(field) || (isArray ? `[${index}]` : "");
      // A lone map or array with no name adds nothing to the line above it.
      const isWrapper = siblings.length === 1 && !name && !field.meaning && field.type !== "tag" && field.fields;
      if (!isWrapper) {
        const item = element(
          "li",
          isSigned ? "signed" : "",
          ...(name ? [element("b", "", name)] : []),
          element("span", "value", value(field)),
        );
        const isOutside = hasSignature && !isSigned && !field.fields && !field.meaning?.includes("not signed");
        const notes = [field.meaning, field.unfinished && "unfinished", isOutside && "not signed"].filter(Boolean);
        item.append(element("span", "note", shortened(notes.join("; "), LONGEST_VALUE)));
        item.style.setProperty("--depth", String(Math.min(depth, DEEPEST_INDENT)));
        rows.push({ item, span: spanOf(field) });
      }
      add(field.fields ?? [], depth + (isWrapper ? 0 : 1), isSigned, field.type === "array");
    }
  };
  add(fields, 0, false, false);
  return rows;
}

/** A key is quoted unless it is a plain word, so that none can pass for a number or a name of ours. */
function label({ name, title, key }: Field): string {
  if (title && name) return `${title} (${name})`;
  if (typeof key === "string") return /^[a-z][\w-]{0,63}$/i.test(key) ? key : JSON.stringify(shortened(key, 64));
  if (key === undefined) return name ?? "";
  return name ? `${name} (${key})` : String(key);
}

function value({ type, value, fields = [] }: Field): string {
  if (type === "array" || type === "map") return `${type} of ${fields.length}`;
  if (type === "text") return JSON.stringify(shortened(String(value), LONGEST_VALUE));
  if (type === "bytes")
    return fields.length > 0
      ? `${count(String(value).length / 2, "byte")} of CBOR`
      : `h'${shortened(String(value), 128)}'`;
  if (type === "tag" || type === "simple") return `${type} ${String(value)}`;
  return value === undefined ? type : shortened(String(value), LONGEST_VALUE);
}

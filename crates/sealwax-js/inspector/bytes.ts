// The pane of bytes. It holds one page of them at a time, so that any size of input is quick.

import { count, element, reveal } from "./dom.js";

export type Span = readonly [start: number, end: number];

const PAGE = 2048;

export class Bytes {
  readonly root: HTMLElement;
  readonly #pane: HTMLElement;
  readonly #position = element("span", "aside");
  readonly #earlier = element("button", "", "Earlier");
  readonly #later = element("button", "", "Later");
  #start = -1;
  #cells: HTMLElement[] = [];
  #chosen: Span = [0, 0];

  constructor(
    readonly bytes: Uint8Array,
    readonly isText: boolean,
    readonly signed: Span[],
    readonly fault: number | undefined,
    pointed: (offset: number) => void,
  ) {
    this.#pane = element("div", isText ? "bytes text" : "bytes");
    Object.assign(this.#pane, { tabIndex: 0, role: "group", ariaLabel: `The ${count(bytes.length, "byte")}` });
    this.#pane.addEventListener("pointerover", ({ target }) => {
      const at = this.#cells.indexOf(target as HTMLElement);
      if (at >= 0) pointed(this.#start + at);
    });
    this.#earlier.addEventListener("click", () => this.#turnTo(this.#start - PAGE));
    this.#later.addEventListener("click", () => this.#turnTo(this.#start + PAGE));
    const pager = element("div", "row", this.#earlier, this.#later, this.#position);
    pager.hidden = bytes.length <= PAGE;
    this.root = element("div", "", this.#pane, pager);
    this.#turnTo(fault ?? 0);
  }

  /** Highlights a span, and if it `follows`, brings it into view. */
  choose(span: Span, follows: boolean): void {
    this.#chosen = span;
    if (follows) this.show(span[0]);
    this.#cells.forEach((cell, at) => cell.classList.toggle("chosen", holds(span, this.#start + at)));
  }

  show(offset: number): void {
    this.#turnTo(offset);
    const cell = this.#cells[offset - this.#start];
    if (cell) reveal(this.#pane, cell);
  }

  #turnTo(offset: number): void {
    const start = Math.floor(Math.max(0, Math.min(offset, this.bytes.length - 1)) / PAGE) * PAGE;
    if (start === this.#start) return;
    const end = Math.min(start + PAGE, this.bytes.length);
    const signed = this.signed.filter(([from, to]) => from < end && to > start);
    this.#start = start;
    this.#cells = Array.from(this.bytes.subarray(start, end), (byte, at) => {
      const cell = this.#cell(byte);
      cell.title = `byte ${start + at}`;
      cell.classList.toggle(
        "signed",
        signed.some((span) => holds(span, start + at)),
      );
      cell.classList.toggle("chosen", holds(this.#chosen, start + at));
      cell.classList.toggle("fault", start + at === this.fault);
      return cell;
    });
    const isCut = end === this.bytes.length && this.fault !== undefined && this.fault >= end;
    this.#pane.replaceChildren(...this.#cells, ...(isCut ? [element("span", "hex fault", "end")] : []));
    this.#pane.scrollTop = 0;
    [this.#earlier.disabled, this.#later.disabled] = [start === 0, end === this.bytes.length];
    this.#position.textContent = `${start.toLocaleString("en")} to ${end.toLocaleString("en")} of ${count(this.bytes.length, "byte")}`;
  }

  #cell(byte: number): HTMLElement {
    if (this.isText && byte === 0x0a) return element("span", "", "↵", element("br"));
    if (this.isText && byte >= 0x20 && byte < 0x7f) return element("span", "", String.fromCharCode(byte));
    return element("span", "hex", byte.toString(16).padStart(2, "0"));
  }
}

export function holds([start, end]: Span, offset: number): boolean {
  return start <= offset && offset < end;
}

// The only way in which text reaches the page.

/** What would hide, reorder or imitate other text. */
const HAZARDS = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/gu;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.map((child) => (typeof child === "string" ? spelt(child) : child)));
  return made;
}

function spelt(text: string): string {
  return text.replace(HAZARDS, (hazard) =>
    hazard === "\n" ? "\\n" : `\\u{${hazard.codePointAt(0)?.toString(16) ?? ""}}`,
  );
}

export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

export function shortened(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest)}…` : text;
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** Scrolls a pane, and never the page, which would move what the pointer is on. */
export function reveal(pane: HTMLElement, item: HTMLElement): void {
  const isShown =
    item.offsetTop >= pane.scrollTop && item.offsetTop + item.offsetHeight <= pane.scrollTop + pane.clientHeight;
  if (!isShown) pane.scrollTop = item.offsetTop - pane.clientHeight / 3;
}

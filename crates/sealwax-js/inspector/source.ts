// A text box that also takes a file, whose bytes a text box would change.

import { byId, count } from "./dom.js";

/** A browser takes seconds to lay out much more than this, so a larger paste is held like a file. */
const LARGEST_SHOWN = 100_000;
/** Just past the engine's limit, which then words the refusal. */
const LARGEST_READ = (64 << 20) + 1;

export class Source {
  readonly box: HTMLTextAreaElement;
  readonly #prompt: string;
  readonly #changed: () => void;
  #held: Uint8Array | string | undefined;

  constructor(id: string, changed: () => void) {
    this.box = byId(id, HTMLTextAreaElement);
    this.#prompt = this.box.placeholder;
    this.#changed = changed;
    const picker = byId(`${id}-file`, HTMLInputElement);
    byId(`${id}-open`, HTMLButtonElement).addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      void this.open(picker.files?.[0]);
      picker.value = "";
    });
    this.box.addEventListener("input", () => this.set(this.box.value));
    this.box.addEventListener("paste", (event) => {
      const text = event.clipboardData?.getData("text") ?? "";
      if (text.length <= LARGEST_SHOWN) return;
      event.preventDefault();
      this.#hold(text, `Pasted text of ${count(text.length, "character")}`);
    });
  }

  /** Nothing, if the box is empty. */
  get value(): Uint8Array | string | undefined {
    return this.#held ?? (this.box.value || undefined);
  }

  set(text: string): void {
    this.clear(text);
    this.#changed();
  }

  /** As `set`, without telling anyone. */
  clear(text = ""): void {
    if (this.box.value !== text) this.box.value = text;
    [this.#held, this.box.placeholder] = [undefined, this.#prompt];
  }

  async open(file: File | undefined): Promise<void> {
    if (!file) return;
    const read = await file
      .slice(0, LARGEST_READ)
      .arrayBuffer()
      .catch(() => undefined);
    this.#hold(
      new Uint8Array(read ?? new ArrayBuffer(0)),
      read ? `${file.name}, ${count(file.size, "byte")}` : `${file.name} cannot be read`,
    );
  }

  #hold(content: Uint8Array | string, label: string): void {
    [this.#held, this.box.value, this.box.placeholder] = [content, "", `${label}. Type or paste to replace it.`];
    this.#changed();
  }
}

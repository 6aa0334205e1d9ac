import { type Finding, SealwaxError } from "./errors.js";
import { type Format, type Keys, withKeyring } from "./keys.js";
import * as native from "./native.js";
import type { Variant } from "./sign.js";
import {
  type Data,
  type Input,
  type Limits,
  data,
  document,
  fromJson,
  isData,
  named,
  revive,
  text,
  using,
} from "./values.js";

export interface ReadOptions extends Limits {
  /** Accept only this format, instead of detecting it. */
  format?: Format;
  /** The message is this member of JSON input, as a dotted path. The rest is unsigned. */
  field?: string;
  /** THREAD: the external AAD. */
  aad?: Data;
  /** THREAD: the major versions to accept; 0 by default. */
  threadMajors?: readonly number[];
  /** Myco */
  variant?: Variant;
  /** SBO: accept only proofs, and only of this state, in hex. */
  stateRoot?: string;
  /** SBO: the layout of that state, as the source of its root gives it; "path" by default. */
  proofLayout?: "path" | "creator";
  maxHeaderSize?: number;
  maxPayloadSize?: number;
}

export interface VerifyOptions extends ReadOptions {
  /** In place of keys, trust the key that a message carries, which anyone could have made. */
  unpinned?: boolean;
}

export interface Guarded {
  /** Refuses a Myco message that it has seen, and remembers any other. */
  guard?: ReplayGuard;
}

/** What was signed. An integer past 2^53 is a `bigint`. */
export type Content = Record<string, unknown>;

/** What was decided about one message, as `sealwax verify --json` prints it. */
export type Verdict = {
  pinned: boolean;
  warnings: Finding[];
  in_array?: number;
  in_batch?: number;
} & (
  | { valid: true; format: Format; signer: string | null; content: Content; arrival?: string; error?: never }
  | { valid: false; format: Format | null; signer: null; error: Finding; content?: never }
);

/** The Myco messages that have been seen. */
export class ReplayGuard {
  /** @internal */
  readonly native: native.ReplayGuard;

  constructor({ saved, ...options }: { saved?: Data; maxDevices?: number; window?: number } = {}) {
    this.native = new native.ReplayGuard(named(options));
    if (saved !== undefined) this.restore(saved);
  }

  /** All that it remembers, or one device's part. Store it before acting on a message. */
  save(device?: string): Uint8Array {
    return this.native.save(device === undefined ? undefined : text(device));
  }

  /** Adds what `save` gave to what it remembers. */
  restore(saved: Data): void {
    this.native.restore(data(saved));
  }
}

/** Checks messages against `keys`, and speeds up for those that sign often. */
export class Verifier {
  readonly #native: native.Verifier;

  constructor(keys?: Keys | null, options: VerifyOptions = {}) {
    this.#native =
      keys === undefined || keys === null
        ? native.Verifier.without_keys(named(options))
        : withKeyring(keys, (keyring) => native.Verifier.with_keys(keyring, named(options)));
  }

  /** What was signed. An invalid message throws a `SealwaxError`. */
  verify(message: Input, options: Guarded = {}): Content {
    const verdict = this.check(message, options);
    if (!verdict.valid) throw new SealwaxError(verdict.error);
    return verdict.content;
  }

  /** The verdict on exactly one message. Read its `valid`. */
  check(message: Input, options: Guarded = {}): Verdict {
    return verdicts(`[${this.#native.check(document(message), guardOf(options))}]`)[0] as Verdict;
  }

  /** Exactly one verdict for each message. It is faster than `check`. */
  checkBatch(messages: Iterable<Input>, options: Guarded = {}): Verdict[] {
    if (isData(messages)) throw new TypeError("found one message, wanted an iterable of them");
    const each = Array.from(messages, (message) => document(message));
    const lengths = Uint32Array.from(each, (bytes) => bytes.length);
    const joined = new Uint8Array(lengths.reduce((sum, length) => sum + length, 0));
    each.reduce((at, bytes) => (joined.set(bytes, at), at + bytes.length), 0);
    return verdicts(this.#native.check_batch(joined, lengths, guardOf(options)));
  }

  /** A verdict for each message in one SBO batch or JSON array. */
  checkEach(input: Input, options: Guarded = {}): Verdict[] {
    return verdicts(this.#native.check_each(document(input), guardOf(options)));
  }

  /** Frees its cache now, instead of when it is collected. */
  free(): void {
    this.#native.free();
  }
}

let noGuard: native.ReplayGuard | undefined;

/** An option that was dropped in silence might be the one that refuses replays. */
function guardOf(options: Guarded): native.ReplayGuard {
  const { guard, ...others } = options;
  const [other] = Object.keys(others);
  if (other !== undefined) throw new TypeError(`the option ${JSON.stringify(other)} does not apply here; guard does`);
  if (guard === undefined) return (noGuard ??= new native.ReplayGuard());
  if (!(guard instanceof ReplayGuard)) throw new TypeError("the option guard must be a ReplayGuard");
  return guard.native;
}

function verdicts(json: string): Verdict[] {
  const all = fromJson(json) as Verdict[];
  for (const verdict of json.includes('"$') ? all : []) {
    if (verdict.valid && native.holds_bytes(verdict.format)) verdict.content = revive(verdict.content) as Content;
  }
  return all;
}

/** What was signed. An invalid message throws. For many messages, keep a `Verifier`. */
export function verify(
  message: Input,
  keys?: Keys | null,
  { guard, ...options }: VerifyOptions & Guarded = {},
): Content {
  return using(new Verifier(keys, options), (verifier) => verifier.verify(message, { guard }));
}

/** As `verify`, but it gives a verdict, with the signer and any warnings. Read its `valid`. */
export function check(
  message: Input,
  keys?: Keys | null,
  { guard, ...options }: VerifyOptions & Guarded = {},
): Verdict {
  return using(new Verifier(keys, options), (verifier) => verifier.check(message, { guard }));
}

/** Exactly one verdict for each message. */
export function checkBatch(
  messages: Iterable<Input>,
  keys?: Keys | null,
  { guard, ...options }: VerifyOptions & Guarded = {},
): Verdict[] {
  return using(new Verifier(keys, options), (verifier) => verifier.checkBatch(messages, { guard }));
}

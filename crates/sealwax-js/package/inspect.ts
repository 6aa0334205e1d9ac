import type { Finding } from "./errors.js";
import * as native from "./native.js";
import { type Input, document, fromJson, named } from "./values.js";
import type { ReadOptions } from "./verify.js";

/** One piece of a message. The `value` of bytes is their hex. */
export interface Field {
  name?: string;
  /** What a terse name stands for. */
  title?: string;
  key?: string | number | bigint;
  offset: number;
  length: number;
  type: string;
  value?: string | number | bigint | boolean;
  meaning?: string;
  unfinished?: true;
  /** The signature would cover it and all inside it. That does not say that it is good. */
  signed?: true;
  fields?: Field[];
}

export interface Part {
  size: number;
  /** Where reading stopped. */
  read: number;
  fields: Field[];
}

export interface Inspection extends Part {
  title: string;
  format: string | null;
  verified: false;
  is_text: boolean;
  /** The CBOR that a Buds header carries. */
  preimage?: Part;
  derived: Record<string, string>;
  /** What each signature must cover, in hex. */
  signed_bytes: string[];
  error?: Finding & { in_preimage?: true };
}

/** The fields of a message, or of any CBOR or JSON. Nothing is verified; a fault is its `error`. */
export function inspect(message: Input, options: ReadOptions = {}): Inspection {
  return fromJson(native.inspect(document(message), named(options))) as Inspection;
}

/** The bytes that hex, base64, a literal or a dump spells. An inspection's offsets count them. */
export function decode(message: Input, options: ReadOptions = {}): Uint8Array {
  return native.decode(document(message), named(options));
}

import * as native from "./native.js";
import { type Limits, data, isData, named, toJson } from "./values.js";

/**
 * The RFC 8785 form of JSON text, given as a string or bytes, or of any other value.
 * An integer that the form would change throws, unless `roundIntegers` is set.
 */
export function canonicalJson(value: unknown, options: Limits & { roundIntegers?: boolean } = {}): Uint8Array {
  return native.canonical_json(data(isData(value) ? value : toJson(value, false)), named(options));
}

/** The deterministic form of CBOR, given as bytes, or of any other value. */
export function canonicalCbor(
  value: unknown,
  options: Limits & { profile?: "core" | "no-float" | "dag-cbor" } = {},
): Uint8Array {
  const isCbor = isData(value) && typeof value !== "string";
  return native.canonical_cbor(data(isCbor ? value : toJson(value, true)), !isCbor, named(options));
}

// JavaScript's values as the JSON that the engine reads, and back. No digit or byte is changed.

export type Data = string | ArrayBufferView | ArrayBuffer;
/** Text or bytes as they are, or an object or `Map` of fields. */
export type Input = Data | object;

export interface Limits {
  maxSize?: number;
  /** At most 256. */
  maxDepth?: number;
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** @internal Tags are compared, since a value may come from another realm. */
export function isData(value: unknown): value is Data {
  if (!ArrayBuffer.isView(value)) return typeof value === "string" || tag(value) === "ArrayBuffer";
  // The bytes of wider numbers depend on the processor, and are not the values that were given.
  return !("BYTES_PER_ELEMENT" in value) || value.BYTES_PER_ELEMENT === 1;
}

function tag(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** @internal */
export function data(value: Data): Uint8Array {
  if (!isData(value)) throw new TypeError(`found ${tag(value)}, wanted a string or bytes`);
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (typeof value !== "string") return new Uint8Array(value);
  // The encoder would mend a lone surrogate in silence. A byte that is never UTF-8 is refused.
  const broken = value.search(/\p{Surrogate}/u);
  if (broken < 0) return new TextEncoder().encode(value);
  const bytes = new TextEncoder().encode(value);
  bytes[new TextEncoder().encode(value.slice(0, broken)).length] = 0xff;
  return bytes;
}

/** @internal */
export function document(value: Input, holdsBytes = false): Uint8Array {
  if (isData(value)) return data(value);
  if (["Object", "Map", "Array"].includes(tag(value)) || hasToJson(value)) return data(toJson(value, holdsBytes));
  throw new TypeError(`found ${tag(value)}, wanted a string, bytes or an object`);
}

/** @internal */
export function named(options: object): string {
  if (tag(options) !== "Object") throw new TypeError(`found ${tag(options)}, wanted an object of options`);
  // A function would otherwise be left out, and its misspelt name never noticed.
  const [name] = Object.entries(options).find(([, value]) => typeof value === "function") ?? [];
  if (name !== undefined) throw new TypeError(`the option "${name}" does not apply here`);
  return toJson(options, true);
}

/** @internal */
export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @internal */
export function fromHex(hex: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from({ length: hex.length / 2 }, (_, at) => parseInt(hex.slice(2 * at, 2 * at + 2), 16));
}

/** A `Buffer` has one too, but is bytes. That of an invalid `Date` would give null. */
function hasToJson(value: unknown): value is { toJSON(name: string): unknown } {
  if (!["object", "function"].includes(typeof value) || value === null || ArrayBuffer.isView(value)) return false;
  const method = (value as { toJSON?: unknown }).toJSON;
  return typeof method === "function" && !(tag(value) === "Date" && Number.isNaN(Number(value)));
}

/** What `JSON.stringify` would write for the member or item `name`. */
function converted(given: unknown, name: string): unknown {
  const value = hasToJson(given) ? given.toJSON(name) : given;
  const isBoxed = typeof value === "object" && ["Number", "String", "Boolean", "BigInt"].includes(tag(value));
  return isBoxed ? value?.valueOf() : value;
}

/** @internal With `holdsBytes`, what JSON lacks becomes `$bytes` and `$map`. */
export function toJson(value: unknown, holdsBytes: boolean): string {
  return write(converted(value, ""), holdsBytes);
}

function write(value: unknown, holdsBytes: boolean): string {
  const members = (entries: [unknown, unknown][]): string => {
    const items = entries.map(([name, item]) => [name, converted(item, String(name))]);
    const given = items.filter(([, item]) => !["undefined", "function", "symbol"].includes(typeof item));
    return `{${given.map(([name, item]) => `${JSON.stringify(name)}:${write(item, holdsBytes)}`).join()}}`;
  };
  if (value === null || typeof value === "string" || typeof value === "boolean") return JSON.stringify(value);
  if (typeof value === "bigint") return value.toString();
  if (typeof value === "number") {
    if (!Number.isFinite(value)) throw new TypeError(`found ${String(value)}, wanted a finite number`);
    // A number past 2^53 may have lost digits already, so it must not pass for an integer.
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
    return Object.is(value, -0) ? "-0.0" : String(value);
  }
  if (Array.isArray(value)) {
    // By index, as `JSON.stringify` goes, whatever iterator the array has.
    const item = (_: unknown, at: number): string => write(converted(value[at], String(at)), holdsBytes);
    return `[${Array.from({ length: value.length }, item).join()}]`;
  }
  if (tag(value) === "Date") return JSON.stringify((value as Date).toISOString());
  if (tag(value) === "Object") return members(Object.entries(value as object));
  if (tag(value) === "Map") {
    const entries = [...(value as Map<unknown, unknown>)];
    if (entries.every(([name]) => typeof name === "string")) return members(entries);
    if (holdsBytes) return write({ $map: entries }, holdsBytes);
    throw new TypeError("found a key that is not a string, which JSON cannot hold");
  }
  if (holdsBytes && isData(value)) return `{"$bytes":"${toHex(data(value))}"}`;
  throw new TypeError(`found ${tag(value)}, which this format cannot hold`);
}

/** @internal An integer past 2^53 becomes a `bigint`. */
export function fromJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!/[:,[]-?\d{16}/.test(text)) return value;
  const isLong = (token: string): boolean => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  // Read twice, the two differ only where digits were lost, so no string can pass for a number.
  return widen(value, JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (isLong(token) ? `"${token}"` : token))));
}

function widen(value: unknown, quoted: unknown): unknown {
  if (typeof value === "number" && typeof quoted === "string") return BigInt(quoted);
  return mapInside(value, (item, name) => widen(item, (quoted as Record<string | number, unknown>)[name]));
}

/** @internal Undoes `$bytes`, and `$map` where a `Map` can hold its keys and be signed again. */
export function revive(value: unknown): unknown {
  const revived = mapInside(value, revive);
  if (tag(revived) !== "Object" || Object.keys(revived as object).length !== 1) return revived;
  const { $bytes, $map } = revived as { $bytes?: string; $map?: [unknown, unknown][] };
  if ($bytes !== undefined) return fromHex($bytes);
  return $map?.every(([key]) => typeof key !== "string" || !key.startsWith("$")) ? new Map($map) : revived;
}

function mapInside(value: unknown, each: (item: unknown, name: string | number) => unknown): unknown {
  if (Array.isArray(value)) return value.map(each);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, each(item, name)]));
}

/** @internal WebAssembly's memory is not collected until a later turn, so a loop would pile it up. */
export function using<Native extends { free(): void }, T>(native: Native, work: (native: Native) => T): T {
  try {
    return work(native);
  } finally {
    native.free();
  }
}

/** @internal The glue takes a string on trust, and would read anything else as memory. */
export function text<T extends string>(value: T): T {
  if (typeof value !== "string") throw new TypeError(`found ${tag(value)}, wanted a string`);
  return value;
}

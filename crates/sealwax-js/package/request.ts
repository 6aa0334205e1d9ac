// TinyCongress's HTTP requests. A `target` is the path and query, exactly as they are sent.

import { type Key, type Keys, type SecretKey, withKeyring } from "./keys.js";
import * as native from "./native.js";
import { type Draft, type Unsigned, type Warned, prepareDraft, signDraft } from "./sign.js";
import { type Data, type Input, type Limits, data, named, text, toHex } from "./values.js";

export type SignedHeaders = Record<"X-Device-Kid" | "X-Signature" | "X-Timestamp" | "X-Nonce", string>;

export interface RequestOptions {
  body?: Data;
  /** In Unix seconds; now by default. */
  timestamp?: number;
  /** Text that this key never uses again; random by default. */
  nonce?: string;
}

export interface VerifiedRequest {
  signer: string;
  kid: string;
  timestamp: number;
}

/** The nonces that have been used. */
export class NonceGuard {
  /** @internal */
  readonly native: native.NonceGuard;

  constructor({ saved, ...options }: { saved?: Data; capacity?: number; perKey?: number; window?: number } = {}) {
    this.native = new native.NonceGuard(named(options));
    if (saved !== undefined) this.restore(saved);
  }

  /** All that it remembers. */
  save(): Uint8Array {
    return this.native.save();
  }

  /** Adds what `save` gave to what it remembers. */
  restore(saved: Data): void {
    this.native.restore(data(saved));
  }
}

const seconds = (): number => Math.floor(Date.now() / 1000);
const randomNonce = (): string => toHex(crypto.getRandomValues(new Uint8Array(16)));

function draft(
  method: string,
  target: string,
  { body = "", timestamp = seconds(), nonce = randomNonce(), ...others }: RequestOptions,
): Draft<SignedHeaders> {
  return {
    read: (key) =>
      native.Unsigned.request(text(method), text(target), data(body), key, named({ ...others, timestamp, nonce })),
    finish: (json) => JSON.parse(new TextDecoder().decode(json)) as SignedHeaders,
  };
}

/** The four headers. */
export function signRequest(
  method: string,
  target: string,
  key: SecretKey | Input,
  { onWarning, ...options }: RequestOptions & Warned = {},
): SignedHeaders {
  return signDraft(draft(method, target, options), key, onWarning);
}

/** As `signRequest`, for a key that is held elsewhere. */
export function prepareRequest(
  method: string,
  target: string,
  publicKey: Key,
  options: RequestOptions = {},
): Unsigned<SignedHeaders> {
  return prepareDraft(draft(method, target, options), publicKey);
}

/**
 * Accepts a request that is signed, fresh and new, and throws for any other.
 * It knows nothing of revocation, so `keys` must be the devices that are active.
 */
export function verifyRequest(
  method: string,
  target: string,
  headers: Iterable<readonly [string, string]> | Record<string, string | readonly string[] | undefined>,
  keys: Keys,
  { nonces, body = "", now = seconds(), ...limits }: { nonces: NonceGuard; body?: Data; now?: number } & Limits,
): VerifiedRequest {
  if (!(nonces instanceof NonceGuard)) throw new TypeError("the option nonces must be a NonceGuard");
  const entries = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  const pairs = JSON.stringify(entries.flatMap(([name, values = []]) => [values].flat().map((value) => [name, value])));
  const json = withKeyring(keys, (keyring) =>
    native.verify_request(
      text(method),
      text(target),
      data(body),
      pairs,
      keyring,
      nonces.native,
      named({ ...limits, now }),
    ),
  );
  return JSON.parse(json) as VerifiedRequest;
}

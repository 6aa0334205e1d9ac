import { type Finding, warn, warnOf } from "./errors.js";
import * as native from "./native.js";
import { type Data, type Input, type Limits, data, document, fromHex, isData, named, text, using } from "./values.js";

export type Algorithm = "ed25519" | "secp256k1";
export type Format = "thread" | "myco" | "buds" | "sbo" | "tc";
export type Key = PublicKey | Input;
/** A keyring, the content of a keyring file, a public key, or an array of any of these. */
export type Keys = Keyring | Key | readonly (Keyring | Key)[];

/** A public key, from raw bytes or any form that the command reads: PEM, JWK, hex and so on. */
export class PublicKey {
  declare readonly algorithm: Algorithm;
  declare readonly hex: string;
  declare readonly pem: string;
  /** What each protocol calls it. */
  declare readonly names: Readonly<Record<string, string>>;

  constructor(key: Key) {
    const { warnings, ...described } = JSON.parse(native.describe_key(publicBytes(key))) as { warnings: Finding[] };
    warnings.forEach(warn);
    Object.freeze(Object.assign(this, described));
  }

  get bytes(): Uint8Array<ArrayBuffer> {
    return fromHex(this.hex);
  }

  toString(): string {
    return `${this.algorithm}:${this.hex}`;
  }
}

export interface SecretKeyOptions {
  password?: Data;
  /** What 32 raw bytes are; Ed25519 by default. */
  algorithm?: Algorithm;
  /** Whose key to take from Myco's file of several. */
  device?: string;
  maxPasswordCost?: number;
  /** @internal */
  isSeed?: boolean;
}

/** Kept apart from the keys, so that nothing that walks or prints one can reach it. */
const secrets = new WeakMap<SecretKey, native.SecretKey>();

/** A secret key, from 32 raw bytes or a key file. Only `export` gives the secret back. */
export class SecretKey {
  readonly publicKey: PublicKey;

  constructor(key: Input, { password, ...options }: SecretKeyOptions = {}) {
    const secret = new native.SecretKey(
      document(key),
      password === undefined ? undefined : data(password),
      named(options),
    );
    secrets.set(this, secret);
    this.publicKey = new PublicKey(secret.public_key());
  }

  /** The key of 32 raw bytes that you know to be secret, so that no warning asks. */
  static fromSeed(seed: ArrayBuffer | ArrayBufferView, algorithm: Algorithm = "ed25519"): SecretKey {
    return new SecretKey(seed, { algorithm, isSeed: true });
  }

  static generate(algorithm: Algorithm = "ed25519"): SecretKey {
    return SecretKey.fromSeed(crypto.getRandomValues(new Uint8Array(32)), algorithm);
  }

  /** Why it may not be the key that was meant. Signing tells of these. */
  get warnings(): Finding[] {
    return withSecret(this, (secret) => JSON.parse(secret.warnings()) as Finding[]);
  }

  /** The secret itself, in the clear. */
  export(form: "pem" | "hex" | "jwk" | "myco" = "pem"): string {
    return withSecret(this, (secret) => secret.export(text(form)) as string);
  }
}

/** The keys to trust. */
export class Keyring {
  /** @internal */
  readonly native = new native.Keyring();

  constructor(keys: Keys = [], limits: Limits = {}) {
    for (const item of (Array.isArray(keys) ? keys : [keys]) as (Keyring | Key)[]) {
      if (item instanceof Keyring) this.native.join(item.native);
      else warnOf(this.native.trust(publicBytes(item), named(limits)));
    }
  }

  /** Trusts `key`, perhaps only in one format, and only for the device, DID or account `id`. */
  add(key: Key, options: { format?: Format; id?: string; comment?: string } = {}): this {
    warnOf(this.native.add(publicBytes(key), named(options)));
    return this;
  }

  /** Stops trusting `key`, and tells whether it was. A `Verifier` keeps the keys it was given. */
  remove(key: Key): boolean {
    return this.native.remove(publicBytes(key));
  }

  get size(): number {
    return this.native.size();
  }

  /** `JSON.stringify` gives a keyring file. */
  toJSON(): unknown {
    return JSON.parse(this.native.to_json());
  }
}

/** @internal */
export function publicBytes(key: Key): Uint8Array {
  if (key instanceof SecretKey) throw new TypeError("found a secret key, wanted a public one; give its publicKey");
  return key instanceof PublicKey ? data(key.toString()) : document(key);
}

/** @internal */
export function withKeyring<T>(keys: Keys, work: (keyring: native.Keyring) => T): T {
  return keys instanceof Keyring ? work(keys.native) : using(new Keyring(keys).native, work);
}

/** @internal */
export function withSecret<T>(key: SecretKey | Input, work: (secret: native.SecretKey) => T): T {
  if (key instanceof PublicKey) throw new TypeError("found a public key, wanted a secret one");
  const held = isData(key) ? undefined : secrets.get(key as SecretKey);
  return held ? work(held) : using(new native.SecretKey(document(key), undefined, "{}"), work);
}

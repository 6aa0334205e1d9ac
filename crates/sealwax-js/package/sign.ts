import { type Finding, warnOf } from "./errors.js";
import { type Format, type Key, type SecretKey, publicBytes, withSecret } from "./keys.js";
import * as native from "./native.js";
import { type Data, type Input, type Limits, data, document, named, text, using } from "./values.js";

export type Variant = "blake2b" | "sha256" | "direct" | "short-hash";

/** Each format takes only its own. */
export interface SignOptions extends Limits {
  /** THREAD: the external AAD, where its SDKs put the region's name. */
  aad?: Data;
  /** THREAD */
  threadVersion?: readonly [major: number, minor: number];
  /** Myco */
  variant?: Variant;
  /** Buds and SBO */
  dialect?: "spec" | "app" | "jar" | "signing-key" | "public-key";
  /** Buds: sign a type or field that the dialect does not know. */
  allowUnknown?: boolean;
  /** Buds: give the body of an upload to the relay. */
  relay?: boolean;
  /** SBO */
  hash?: "sha256" | "keccak256";
  /** SBO */
  maxHeaderSize?: number;
  /** TinyCongress: sign a name although it looks misspelt. */
  allowNearMiss?: boolean;
}

export interface Warned {
  /** Is told of anything odd about the key or what is signed. By default that goes to `console.warn`. */
  onWarning?: (finding: Finding) => void;
}

/** Something that lacks only its signature. */
export interface Unsigned<T> {
  /** The bytes to sign, unhashed. */
  readonly signingBytes: Uint8Array<ArrayBuffer>;
  readonly warnings: Finding[];
  /** Completes it with a signature that was made elsewhere. A wrong one throws. */
  attach(signature: ArrayBuffer | ArrayBufferView): T;
}

/** @internal How one kind of thing is read for a key, and what it is once signed. */
export interface Draft<T> {
  read: (publicKey: Uint8Array) => native.Unsigned;
  finish: (signed: Uint8Array<ArrayBuffer>) => T;
}

/** @internal */
export function prepareDraft<T>({ read, finish }: Draft<T>, publicKey: Key): Unsigned<T> {
  const unsigned = read(publicBytes(publicKey));
  return {
    signingBytes: unsigned.signing_bytes() as Uint8Array<ArrayBuffer>,
    warnings: JSON.parse(unsigned.warnings()) as Finding[],
    attach: (signature) => finish(unsigned.attach(data(signature)) as Uint8Array<ArrayBuffer>),
  };
}

/** @internal */
export function signDraft<T>({ read, finish }: Draft<T>, key: SecretKey | Input, onWarning?: Warned["onWarning"]): T {
  return withSecret(key, (secret) =>
    using(read(data(secret.public_key())), (unsigned) => {
      warnOf(secret.warnings(), onWarning);
      warnOf(unsigned.warnings(), onWarning);
      return finish(unsigned.sign(secret) as Uint8Array<ArrayBuffer>);
    }),
  );
}

function message(format: Format, input: Input, options: SignOptions): Draft<Uint8Array<ArrayBuffer>> {
  const draft = document(input, native.holds_bytes(text(format)));
  return { read: (key) => native.Unsigned.message(format, draft, key, named(options)), finish: (signed) => signed };
}

/** The signed message. */
export function sign(
  format: Format,
  input: Input,
  key: SecretKey | Input,
  { onWarning, ...options }: SignOptions & Warned = {},
): Uint8Array<ArrayBuffer> {
  return signDraft(message(format, input, options), key, onWarning);
}

/** As `sign`, for a key that is held elsewhere, such as a WebCrypto key that cannot be exported. */
export function prepare(
  format: Format,
  input: Input,
  publicKey: Key,
  options: SignOptions = {},
): Unsigned<Uint8Array<ArrayBuffer>> {
  return prepareDraft(message(format, input, options), publicKey);
}

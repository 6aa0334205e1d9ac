// THREAD's ledger signatures. The results hold hex, as the bridge takes it.

import { type Finding, warnOf } from "./errors.js";
import { type Key, type SecretKey, publicBytes, withSecret } from "./keys.js";
import * as native from "./native.js";
import { type Draft, type Unsigned, type Warned, prepareDraft, signDraft } from "./sign.js";
import { type Data, type Input, type Limits, data, document, fromJson, named } from "./values.js";

export interface LedgerOptions extends Limits {
  chainId: string;
}

export interface LedgerSignOptions extends LedgerOptions {
  /** Sign an unknown variant although it has fewer than 41 bytes. */
  allowUnknown?: boolean;
}

export interface SignedTransaction {
  signature: string;
  signer: string;
  chain_id: string;
  transaction_hex: string;
  /** Null for a variant with no known layout. */
  transaction: Record<string, unknown> | null;
  warnings: Finding[];
}

function draft(transaction: Input, options: LedgerSignOptions): Draft<SignedTransaction> {
  return {
    read: (key) => native.Unsigned.transaction(document(transaction, true), key, named(options)),
    finish: (json) => fromJson(new TextDecoder().decode(json)) as SignedTransaction,
  };
}

/** Signs a transaction's bytes or fields. */
export function signTransaction(
  transaction: Input,
  key: SecretKey | Input,
  { onWarning, ...options }: LedgerSignOptions & Warned,
): SignedTransaction {
  return signDraft(draft(transaction, options), key, onWarning);
}

/** As `signTransaction`, for a key that is held elsewhere. */
export function prepareTransaction(
  transaction: Input,
  publicKey: Key,
  options: LedgerSignOptions,
): Unsigned<SignedTransaction> {
  return prepareDraft(draft(transaction, options), publicKey);
}

/** What `signTransaction` gave. A wrong signature throws. */
export function verifyTransaction(
  transaction: Input,
  signature: Data,
  publicKey: Key,
  options: LedgerOptions,
): SignedTransaction {
  const json = native.verify_transaction(
    document(transaction, true),
    data(signature),
    publicBytes(publicKey),
    named(options),
  );
  return fromJson(json) as SignedTransaction;
}

/**
 * Answers a bridge's challenge with the parameters of `thread.quick_register`.
 * Never register a TinyCongress root: a challenge of 32 bytes cannot be told from a certificate.
 */
export function register(
  challenge: Input,
  key: SecretKey | Input,
  { onWarning, ...options }: LedgerOptions & Warned & { profile?: string; maxChallengeSize?: number },
): Record<string, string | number> {
  const random = crypto.getRandomValues(new Uint8Array(32));
  const json = withSecret(key, (secret) => {
    warnOf(secret.warnings(), onWarning);
    return native.register(document(challenge, true), secret, random, named(options));
  });
  return JSON.parse(json) as Record<string, string | number>;
}

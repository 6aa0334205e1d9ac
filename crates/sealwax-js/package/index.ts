export { canonicalCbor, canonicalJson } from "./canon.js";
export { type Finding, SealwaxError } from "./errors.js";
export { type Field, type Inspection, type Part, decode, inspect } from "./inspect.js";
export {
  type Algorithm,
  type Format,
  type Key,
  Keyring,
  type Keys,
  PublicKey,
  SecretKey,
  type SecretKeyOptions,
} from "./keys.js";
export {
  type LedgerOptions,
  type LedgerSignOptions,
  type SignedTransaction,
  prepareTransaction,
  register,
  signTransaction,
  verifyTransaction,
} from "./ledger.js";
export {
  NonceGuard,
  type RequestOptions,
  type SignedHeaders,
  type VerifiedRequest,
  prepareRequest,
  signRequest,
  verifyRequest,
} from "./request.js";
export { type SignOptions, type Unsigned, type Variant, prepare, sign } from "./sign.js";
export type { Data, Input, Limits } from "./values.js";
export {
  type Content,
  type ReadOptions,
  ReplayGuard,
  type Verdict,
  Verifier,
  type VerifyOptions,
  check,
  checkBatch,
  verify,
} from "./verify.js";

/** An error or a warning. Its `code` and `hint_id` are stable, and its text is for people. */
export interface Finding {
  code: string;
  message: string;
  path?: string;
  offset?: number;
  hint?: string;
  hint_id?: string;
  field?: string;
}

/** A message, a key or a saved state was refused. */
export class SealwaxError extends Error {
  override readonly name = "SealwaxError";
  readonly code: string;
  readonly path: string | undefined;
  readonly offset: number | undefined;
  readonly hint: string | undefined;
  readonly hintId: string | undefined;

  constructor(finding: Finding) {
    super(finding.message);
    ({ code: this.code, path: this.path, offset: this.offset, hint: this.hint, hint_id: this.hintId } = finding);
  }
}

/** @internal */
export function warn({ message, code }: Finding): void {
  console.warn("sealwax: %s [%s]", message, code);
}

/** @internal Tells of each finding in a JSON array. */
export function warnOf(findings: string, onWarning = warn): void {
  for (const finding of JSON.parse(findings) as Finding[]) onWarning(finding);
}

/** @internal The WebAssembly throws what these two make. */
export function refusal(finding: string): Error {
  return new SealwaxError(JSON.parse(finding) as Finding);
}

/** @internal */
export function misuse(message: string): Error {
  return new TypeError(message);
}

import type { ErrorCode } from "./error-catalogue/index.js";

export type { ErrorCode };

export interface ErrorDetails {
  /** The next step for the user. */
  readonly hint?: string;
  readonly cause?: unknown;
}

/** The error classes are public, so a JavaScript program may pass them anything. */
function flawIn(code: unknown, message: unknown, details: ErrorDetails): string | undefined {
  if (typeof code !== "string") return "code must be a string";
  if (typeof message !== "string") return "message must be a string";
  if (typeof details !== "object" || details === null) return "details must be an object";
  return typeof (details.hint ?? "") === "string" ? undefined : "details.hint must be a string";
}

/**
 * Every failure that simstrap reports. `code` is stable, `message` names the cause and `hint` the next step.
 * None of them ever holds a secret.
 */
export class SimstrapError extends Error {
  readonly code: ErrorCode;
  hint: string | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    const flaw = flawIn(code, message, details);
    if (flaw) throw new InputError("bad-usage", `new ${new.target.name}: ${flaw}`);
    const { hint, cause } = details;
    super(message, cause === undefined ? undefined : { cause });
    this.name = new.target.name;
    this.code = code;
    this.hint = hint;
  }
}

/** A card or a peer said no or broke its protocol, or a check failed. Exit status 1. */
export class RefusedError extends SimstrapError {}

/** An argument or a file cannot be used. Exit status 2. */
export class InputError extends SimstrapError {}

/** A card, a server or a store cannot be reached, or did not answer in time. Exit status 3. */
export class UnreachableError extends SimstrapError {}

/** Such as ENOENT and CERT_HAS_EXPIRED. No misspelt code of ours has these forms, so comparing one does not compile. */
type NodeCode = `E${string}` | `${string}_${string}`;

/** The `code` of one of our errors or of Node's, if `error` has one. */
export function codeOf(error: unknown): ErrorCode | NodeCode | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? (code as ErrorCode | NodeCode) : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

// The public error classes are our own, under wider types: a program may make them with codes of its own, and may
// compare `code` with any string.
import * as errors from "../core/errors.js";

/** `& {}` keeps the union from collapsing into `string`, so that an editor still offers the known codes. */
export type ErrorCode = errors.ErrorCode | (string & {});

declare class PublicError extends Error {
  readonly code: ErrorCode;
  hint: string | undefined;
  constructor(code: ErrorCode, message: string, details?: errors.ErrorDetails);
}

/**
 * Every failure that simstrap reports. `code` is stable, `message` names the cause and `hint` the next step.
 * None of them ever holds a secret.
 *
 * @example
 * try { await me.bootstrap(); } catch (error) { if (error instanceof SimstrapError) console.log(error.code); }
 */
export const SimstrapError = errors.SimstrapError as typeof PublicError;
export type SimstrapError = PublicError;

/** A card or a peer said no or broke its protocol, or a check failed. */
export const RefusedError = errors.RefusedError as typeof PublicError;
export type RefusedError = PublicError;

/** An argument or a file cannot be used. */
export const InputError = errors.InputError as typeof PublicError;
export type InputError = PublicError;

/** A card, a server or a store cannot be reached, or did not answer in time. */
export const UnreachableError = errors.UnreachableError as typeof PublicError;
export type UnreachableError = PublicError;

// How the served modem declares a command, and checks its values.
import { fromHex } from "../../../core/bytes.js";
import type { CmeError } from "../syntax.js";

/** The lines before OK. */
type Lines = readonly string[] | void;

export interface Definition {
  /** The most values that `run` takes. None by default. */
  readonly takes?: number;
  readonly run: (values: readonly string[]) => Lines | Promise<Lines>;
  readonly read?: () => Lines | Promise<Lines>;
  /** What `=?` lists. Without it, the test command gets a bare OK. */
  readonly test?: string | (() => Promise<string>);
}

export type Definitions = Readonly<Record<string, Definition>>;

/** Ends the command line with +CME ERROR, after `lines`. */
export class CommandFailure extends Error {
  constructor(
    readonly reason: CmeError,
    readonly lines: readonly string[] = [],
  ) {
    super(reason);
  }
}

export function fail(reason: CmeError): never {
  throw new CommandFailure(reason);
}

export const badValue = (): never => fail("Incorrect parameters");

/** A number from 0 to `most`. It must be given unless there is a `usual` one. */
export function integer(text: string | undefined, most: number, usual?: number): number {
  if (!text) return usual ?? badValue();
  return /^\d+$/.test(text) && Number(text) <= most ? Number(text) : badValue();
}

export function hexString(text: string | undefined, leastBytes: number, mostBytes = 255): Uint8Array {
  const bytes = /^(?:[\da-f]{2})*$/i.test(text ?? "") ? fromHex(text ?? "") : badValue();
  return bytes.length >= leastBytes && bytes.length <= mostBytes ? bytes : badValue();
}

export function oneOf<Choice extends string>(text: string | undefined, choices: readonly Choice[]): Choice {
  return choices.find((choice) => choice === text?.toUpperCase()) ?? badValue();
}

/** 4.1: the list that a test command gives. */
export const quotedList = (choices: readonly string[]): string => `("${choices.join('","')}")`;

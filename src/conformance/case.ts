// What a suite is made of, and the checks that its steps use.
import { hex } from "../core/bytes.js";
import type { Trace } from "../core/trace.js";

/** Something that a conforming target, or the user, may not have. Without it a case is skipped. */
export interface Need<Context> {
  /** A few words, for the list of cases. */
  readonly name: string;
  /** Why the case cannot run, or undefined if it can. */
  readonly missing: (context: Context) => string | undefined | Promise<string | undefined>;
}

/** A case relies on no other, so that any of them can run alone. */
export interface Case<Context> {
  /** GROUP.NAME, in lower case. Scripts rely on it. */
  readonly id: string;
  readonly clause: string;
  /** A broken "shall" is a `fail`, and a broken "should" a `warn`. */
  readonly level: "shall" | "should";
  /** What the target must do, as a sentence without its full stop. */
  readonly title: string;
  readonly needs?: readonly Need<Context>[];
  /** It could lock a real card, change its files, or move its SQN far. */
  readonly destructive?: boolean;
  /**
   * The case passes if this returns, optionally with a remark. A failed check or a RefusedError fails it, and `skip`
   * skips it. Every other error ends the run.
   */
  readonly steps: (context: Context) => Promise<string | void> | string | void;
}

export interface Suite<Target, Context> {
  readonly name: string;
  readonly cases: readonly Case<Context>[];
  /** Reaches the target. Whatever the cases exchange with it must go to `trace`. An error here ends the run. */
  open(target: Target, trace: Trace): Promise<Context> | Context;
  /** Names the target in reports. It must hold no secret. */
  describe?(context: Context): string;
  /**
   * For the id of a case, the later cases or groups that take what it checks for granted. They still run if it fails,
   * and may pass. One that does not is skipped, since its failure would say nothing of its own clause.
   */
  readonly dependents?: Readonly<Record<string, readonly string[]>>;
  /** Runs after the last case, and after an error. */
  close?(context: Context): Promise<void> | void;
}

/** A value that a check can show. */
type Plain = string | number | boolean | undefined | Uint8Array;

export class Broken extends Error {
  constructor(
    readonly expected: string,
    readonly came: string,
    /** Keys that `expected` or `came` spell out. The report masks them. */
    readonly secrets: readonly string[] = [],
  ) {
    super(`expected ${expected}, got ${came}`);
  }
}

export class Skipped extends Error {}

export function skip(reason: string): never {
  throw new Skipped(reason);
}

export function broken(expected: string, came: string): never {
  throw new Broken(expected, came);
}

export function check(holds: unknown, expected: string, came: string): asserts holds {
  if (!holds) broken(expected, came);
}

const shown = (value: Plain): string => (value instanceof Uint8Array ? hex(value) : String(value ?? ""));

/** For values that are no secret. */
export function checkEqual(what: string, came: Plain, expected: Plain): void {
  const [left, right] = [shown(expected), shown(came)];
  check(left === right, `${what}: ${left || "none"}`, right || "none");
}

/** For keys, which the report shows only on request. */
export function checkSameKey(what: string, came: Uint8Array | undefined, expected: Uint8Array): void {
  const [left, right] = [shown(expected), shown(came)];
  if (left !== right)
    throw new Broken(`${what}: ${left}`, right ? `another value: ${right}` : "none", [left, right]);
}

export function needOf<Context>(
  name: string,
  has: (context: Context) => unknown,
  reason: string,
): Need<Context> {
  return { name, missing: async (context) => ((await has(context)) ? undefined : reason) };
}

/** Skips the case at the first need that is missing. */
export async function checkNeeds<Context>(needs: readonly Need<Context>[], context: Context): Promise<void> {
  for (const { missing } of needs) {
    const reason = await missing(context);
    if (reason !== undefined) skip(reason);
  }
}

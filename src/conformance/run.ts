// Runs the cases of a suite and gives each its verdict.
import { type Clock, systemClock } from "../core/clock.js";
import { InputError, RefusedError, codeOf, messageOf } from "../core/errors.js";
import { option } from "../core/option-names.js";
import { quote } from "../core/text.js";
import type { Trace } from "../core/trace.js";
import { Participants, VERSION } from "../trace/about.js";
import { TraceDecoder } from "../trace/decoder.js";
import type { About, Entry } from "../trace/entry.js";
import { stars } from "../trace/secrets.js";
import { Broken, type Case, Skipped, type Suite, checkNeeds, skip } from "./case.js";

export const VERDICTS = ["pass", "fail", "warn", "skip"] as const;
export type Verdict = (typeof VERDICTS)[number];

/** Only the last entries of an exchange are kept, since those explain a failure. */
const KEPT_ENTRIES = 200;

interface Finding {
  readonly verdict: Verdict;
  /** The reason for a skip, a remark on a pass, or `expected` and `came` in one line. */
  readonly detail: string;
  readonly expected?: string;
  readonly came?: string;
}

export interface Result extends Finding, Pick<Case<never>, "id" | "clause" | "level" | "title"> {
  readonly milliseconds: number;
  /** The case's messages, with secrets masked. It is empty for a pass and a skip. */
  readonly exchange: readonly Entry[];
}

export interface Report extends About {
  readonly suite: string;
  readonly showsSecrets: boolean;
  readonly results: readonly Result[];
}

export interface RunOptions {
  /** Ids of cases, or of their groups. */
  readonly only?: readonly string[];
  readonly destructive?: boolean;
  readonly showSecrets?: boolean;
  /** The user's name for the card, for the report. */
  readonly card?: string;
  readonly trace?: Trace;
  readonly clock?: Clock;
  readonly onResult?: (result: Result) => void;
}

/** Whether `wanted` is this id, or its group. */
const names = (wanted: string, id: string): boolean => id === wanted || id.startsWith(`${wanted}.`);

export function selectCases<Context>(
  { name, cases }: Pick<Suite<never, Context>, "name" | "cases">,
  only: readonly string[] = [],
): readonly Case<Context>[] {
  const unknown = only.find((wanted) => !cases.some(({ id }) => names(wanted, id)));
  if (unknown !== undefined) {
    throw new InputError("unknown-case", `the suite ${name} has no case or group ${quote(unknown)}`, {
      hint: `"simstrap conform ${name} ${option("list")}" shows its cases.`,
    });
  }
  return cases.filter(({ id }) => only.length === 0 || only.some((wanted) => names(wanted, id)));
}

export function tally(results: readonly Result[]): Record<Verdict, number> {
  const counts = { pass: 0, fail: 0, warn: 0, skip: 0 };
  for (const { verdict } of results) counts[verdict]++;
  return counts;
}

async function judge<Context>(
  { level, needs = [], destructive, steps }: Case<Context>,
  context: Context,
  options: RunOptions,
  mask: (text: string) => string,
): Promise<Finding> {
  try {
    if (destructive && !options.destructive) skip(`it runs only with ${option("destructive")}`);
    await checkNeeds(needs, context);
    return { verdict: "pass", detail: mask((await steps(context)) ?? "") };
  } catch (thrown) {
    // A command that the modem refused never reached the card, so the case is skipped.
    if (thrown instanceof Skipped || codeOf(thrown) === "modem-refused")
      return { verdict: "skip", detail: mask(messageOf(thrown)) };
    // A PIN that is missing or wrong says nothing of the target, and would fail every case.
    const isRefusal = thrown instanceof RefusedError && !thrown.code.startsWith("pin-");
    const error = isRefusal ? new Broken("each step to succeed", thrown.message) : thrown;
    if (!(error instanceof Broken)) throw error;
    const keys = options.showSecrets ? [] : [...error.secrets].sort((a, b) => b.length - a.length);
    const [expected, came] = [error.expected, error.came].map((text) =>
      mask(keys.reduce((rest, key) => rest.replaceAll(key, stars), text)),
    );
    const verdict = level === "shall" ? "fail" : "warn";
    return { verdict, detail: `expected ${expected}, got ${came}`, expected, came };
  }
}

/** One fault fails one clause: a finding that follows from an earlier one becomes a skip, which still tells what came. */
function unlessExplained(
  finding: Finding,
  id: string,
  earlier: readonly Result[],
  { dependents = {} }: Pick<Suite<never, never>, "dependents">,
): Finding {
  if (finding.came === undefined) return finding;
  const cause = earlier.find(
    (each) => each.came !== undefined && dependents[each.id]?.some((wanted) => names(wanted, id)),
  );
  if (!cause) return finding;
  return { verdict: "skip", detail: `it builds on ${cause.id}, which fails (here it got: ${finding.came})` };
}

/** A target that cannot be reached, at any point, ends the run with its UnreachableError. */
export async function runSuite<Target, Context>(
  suite: Suite<Target, Context>,
  target: Target,
  options: RunOptions = {},
): Promise<Report> {
  const { showSecrets = false, clock = systemClock } = options;
  const cases = selectCases(suite, options.only);
  // One decoder serves the whole run: it follows the card's selected file, and remembers the keys to mask.
  const decoder = new TraceDecoder(showSecrets);
  const mask = (text: string): string =>
    decoder.decode({ type: "note", party: "ME", level: "info", text }).steps[0].title;
  let entries: Entry[] = [];
  const participants = new Participants();
  const started = clock();
  const context = await suite.open(target, (event) => {
    options.trace?.(event);
    const entry = decoder.decode(event, clock());
    participants.add(entry);
    if (entries.push(entry) > KEPT_ENTRIES) entries.shift();
  });
  const results: Result[] = [];
  try {
    for (const current of cases) {
      const { id, clause, level, title } = current;
      options.trace?.({ type: "note", party: "ME", level: "info", text: `case ${id}` });
      entries = [];
      const start = clock();
      const finding = unlessExplained(await judge(current, context, options, mask), id, results, suite);
      const exchange = finding.came === undefined ? [] : [...entries];
      const result = { id, clause, level, title, ...finding, milliseconds: clock() - start, exchange };
      results.push(result);
      options.onResult?.(result);
    }
  } finally {
    await suite.close?.(context);
  }
  const about = {
    target: suite.describe?.(context),
    card: participants.card(options.card),
    started,
    version: VERSION,
  };
  return { suite: suite.name, ...about, showsSecrets: showSecrets, results };
}

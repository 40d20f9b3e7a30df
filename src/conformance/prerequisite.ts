// Steps that other cases depend on, arranged so that one fault gives one failure.
import { type Case, type Need, Skipped, checkNeeds } from "./case.js";

/** Steps that are not a case of their own. They run before every case that needs them, until they fail. */
interface SetUp<Context> extends Pick<Case<Context>, "steps"> {
  /** Why the later cases are skipped once the steps have failed. */
  readonly reason: string;
}

/**
 * The need that some steps pass. If they fail, the case that ran them fails and the later ones are skipped.
 * Given a case, it runs it only once: list the returned `case` in the suite. If --only leaves that out, the first
 * case that needs it runs its steps.
 */
export function prerequisite<Context extends object>(
  name: string,
  given: Case<Context>,
): Need<Context> & { readonly case: Case<Context> };
export function prerequisite<Context extends object>(name: string, given: SetUp<Context>): Need<Context>;
export function prerequisite<Context extends object>(
  name: string,
  given: Case<Context> | SetUp<Context>,
): Need<Context> & { readonly case?: Case<Context> } {
  const isCase = "id" in given;
  const failure = isCase ? `it builds on ${given.id}, which fails` : given.reason;
  /** For each run, the reason to skip, or undefined after a pass. With no entry, the steps have to run. */
  const outcomes = new WeakMap<Context, string | undefined>();
  const steps = async (context: Context): Promise<string | void> => {
    try {
      const remark = await given.steps(context);
      if (isCase) outcomes.set(context, undefined);
      return remark;
    } catch (error) {
      if (!(error instanceof Skipped)) outcomes.set(context, failure);
      else if (isCase) outcomes.set(context, error.message);
      throw error;
    }
  };
  const missing = async (context: Context): Promise<string | undefined> => {
    if (!outcomes.has(context)) {
      if (isCase) await checkNeeds(given.needs ?? [], context);
      await steps(context);
    }
    return outcomes.get(context);
  };
  return isCase ? { name, missing, case: { ...given, steps } } : { name, missing };
}

// What the suites of Ub and Ua share: whole answers, and facts about the target that are found out once.
import { codeOf } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { challengesOf, describeOffer } from "../me/http/digest.js";
import { type HttpRequest, type HttpResponse, type HttpSender, statusText } from "../me/http/messages.js";
import { type Case, type Need, Skipped, skip } from "./case.js";

export type Received = HttpResponse & { readonly body: Uint8Array };

export async function receive(http: HttpSender, request: HttpRequest): Promise<Received> {
  const response = await http.send(request);
  return Object.assign(response, { body: await response.read(LIMITS.authIntBodyBytes) });
}

/** For a request that should be turned down. A server may do that by hanging up, which gives undefined. */
export async function orClosed<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (codeOf(error) === "connection-closed") return undefined;
    throw error;
  }
}

export function describeAnswer(answer: HttpResponse | undefined): string {
  if (!answer) return "a closed connection";
  return statusText(answer) + (answer.status === 401 ? ` with ${describeOffer(challengesOf(answer))}` : "");
}

/** A need that is looked into once for each run. */
export function remembered<Context extends object>({ name, missing }: Need<Context>): Need<Context> {
  const found = new WeakMap<Context, ReturnType<typeof missing>>();
  return {
    name,
    missing(context) {
      if (!found.has(context)) found.set(context, missing(context));
      return found.get(context);
    },
  };
}

async function meet<Context>(needs: readonly Need<Context>[], context: Context): Promise<void> {
  for (const { missing } of needs) {
    const reason = await missing(context);
    if (reason !== undefined) skip(reason);
  }
}

/**
 * A case that others build on, and the need that it passes. One fault then gives one failure: this case's own, or
 * where --only leaves it out, that of the first case that needs it.
 */
export function foundation<Context extends object>(
  name: string,
  given: Case<Context>,
): readonly [Case<Context>, Need<Context>] {
  const reasons = new WeakMap<Context, string | undefined>();
  const steps = async (context: Context): Promise<string | void> => {
    reasons.set(context, `it builds on ${given.id}, which fails`);
    try {
      const remark = await given.steps(context);
      reasons.set(context, undefined);
      return remark;
    } catch (error) {
      if (error instanceof Skipped) reasons.set(context, error.message);
      throw error;
    }
  };
  const missing = async (context: Context): Promise<string | undefined> => {
    if (!reasons.has(context)) {
      await meet(given.needs ?? [], context);
      await steps(context);
    }
    return reasons.get(context);
  };
  return [
    { ...given, steps },
    { name, missing },
  ];
}

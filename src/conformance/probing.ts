// Helpers that the Ub and Ua suites share: reading whole responses, and caching facts about the target.
import { codeOf } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { challengesOf, describeOffer } from "../me/http/digest.js";
import { type HttpRequest, type HttpResponse, type HttpSender, statusText } from "../me/http/messages.js";
import type { Need } from "./case.js";

export type Received = HttpResponse & { readonly body: Uint8Array };

export async function receive(http: HttpSender, request: HttpRequest): Promise<Received> {
  const response = await http.send(request);
  return Object.assign(response, { body: await response.read(LIMITS.authIntBodyBytes) });
}

/** For a request that should be refused. Gives undefined if the server refuses by closing the connection. */
export async function orClosed<Value>(answer: Promise<Value>): Promise<Value | undefined> {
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

/** Wraps a need so that it is checked only once in each run. */
export function checkedOnce<Context extends object>({ name, missing }: Need<Context>): Need<Context> {
  const found = new WeakMap<Context, ReturnType<typeof missing>>();
  return {
    name,
    missing(context) {
      if (!found.has(context)) found.set(context, missing(context));
      return found.get(context);
    },
  };
}

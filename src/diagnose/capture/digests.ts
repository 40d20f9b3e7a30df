// Checks a captured Digest response, and the server's rspauth, against the passwords that are likely.
import { EMPTY, toBuffer } from "../../core/bytes.js";
import type { TraceEvent } from "../../core/trace.js";
import { headerValue } from "../../trace/http/mask.js";
import { type Parameters, parseAuthenticationInfo } from "../../wire/digest/header.js";
import { digestAlgorithm } from "../../wire/digest/response.js";
import { type Guess, reproduce } from "../digest.js";
import type { Stories, Story } from "./stories.js";

export type Request = Extract<TraceEvent, { type: "http-request" }>;
export type Response = Extract<TraceEvent, { type: "http-response" }>;

/** What to do with the response to a request that was checked. */
export type OnResponse = (response: Response, place: string) => void;

/** Each guess hashes the header's values again, and no honest client sends this much. */
const MAX_HEADER_CHARACTERS = 2048;

/** Why a digest over this message cannot be computed, if it cannot. */
export function obstacle(parameters: Parameters, { headers, body }: Request | Response): string | undefined {
  if (!digestAlgorithm(parameters.algorithm)) return "its algorithm is unknown";
  if (Object.values(parameters).join("").length > MAX_HEADER_CHARACTERS) return "its header is too long";
  if (parameters.qop !== "auth-int") return undefined;
  const announced =
    headerValue(headers, "transfer-encoding") ?? headerValue(headers, "content-length") ?? "0";
  const isLacking = body ? toBuffer(body).includes("****") : announced !== "0";
  return isLacking ? "it covers a body that is missing or masked" : undefined;
}

/** Says what was `found` of the response. `key` names the right password. */
export function judge(
  stories: Stories,
  story: Story,
  key: string,
  found: Guess | undefined,
  otherwise: string,
): void {
  story.verified = found?.mistakes.length === 0;
  if (story.verified) stories.say("ME", `The response verifies with ${key}.`);
  else stories.fault(story, "ME", `the response is wrong: ${found?.mistakes.join("; ") ?? otherwise}.`);
}

/** RFC 7616 3.5. A client that gets a wrong rspauth drops the answer. */
export function rspauthFault(
  parameters: Parameters,
  { password }: Guess,
  response: Response,
): string | undefined {
  const { rspauth, qop = parameters.qop } = parseAuthenticationInfo(
    headerValue(response.headers, "authentication-info"),
  );
  const signed = { ...parameters, qop, response: rspauth };
  if (rspauth === undefined || obstacle(signed, response)) return undefined;
  const found = reproduce({ parameters: signed, method: "", body: response.body ?? EMPTY }, [
    { password, mistakes: [] },
  ]);
  if (found?.mistakes.length === 0) return undefined;
  return `rspauth is wrong: ${found?.mistakes.join("; ") ?? "the password of the request does not give it"}.`;
}

/** Ends a story with the server's acceptance, unless its rspauth spoils that. */
export function accept(
  stories: Stories,
  story: Story,
  place: string,
  { from }: Response,
  fault?: string,
): void {
  if (fault === undefined) return story.succeeds(from);
  stories.fault(story, from, fault);
  story.stopsAt(place, from, `the ${from} accepted the response, but a client must reject its answer.`);
}

import { STATUS_CODES, type ServerResponse } from "node:http";
import { EMPTY, toBuffer } from "../../core/bytes.js";
import { UnreachableError, codeOf, messageOf } from "../../core/errors.js";
import type { HeaderLines } from "../../core/trace.js";
import type { GbaMode } from "../../gba/naf-id.js";

export interface Reply {
  readonly status: number;
  readonly headers: HeaderLines;
  readonly body: Uint8Array;
  /** For the log and the metrics. The peer never sees it. */
  readonly outcome?: Outcome;
}

/** What may be shown of a bootstrap. */
export interface SessionSummary {
  readonly btid: string;
  readonly impi: string;
  readonly mode: GbaMode;
  readonly expires: number;
}

export interface Outcome {
  readonly result: string;
  /** The client's address, where there is no request to take it from. */
  readonly peer?: string;
  readonly session?: SessionSummary;
  readonly subject?: string;
  readonly reason?: string;
  /** Adds detail to the reason. It runs after the reply is sent, so that the reply's timing reveals nothing. */
  readonly findCause?: () => Promise<string | undefined>;
}

const SHORT_BODY_BYTES = 1024;

export const CLOSE: HeaderLines = [["Connection", "close"]];

export function typedReply(
  status: number,
  type: string,
  body: Uint8Array | string,
  headers: HeaderLines = [],
): Reply {
  return {
    status,
    headers: [["Content-Type", type], ...headers],
    body: typeof body === "string" ? Buffer.from(body) : body,
  };
}

export function jsonReply(value: unknown): Reply {
  return typedReply(200, "application/json", `${JSON.stringify(value)}\n`);
}

/** A status with no body. */
export function bareReply(status: number, headers: HeaderLines = [], outcome?: Outcome): Reply {
  return { status, headers, body: EMPTY, outcome };
}

/** A refusal whose body tells the peer nothing but its status. */
export function refusal(status: number, outcome: Outcome, headers: HeaderLines = []): Reply {
  return { ...typedReply(status, "text/plain", `${STATUS_CODES[status]}\n`, headers), outcome };
}

/** The answer to a request whose handling threw. */
export function failureReply(error: unknown): Reply {
  const outcome = { result: codeOf(error) ?? "internal", reason: messageOf(error) };
  if (error instanceof UnreachableError) return refusal(503, outcome, [["Retry-After", "1"]]);
  if (outcome.result !== "over-limit") return refusal(500, outcome, CLOSE);
  return { ...typedReply(413, "text/plain", `${outcome.reason}\n`, CLOSE), outcome };
}

export function sendReply(response: ServerResponse, { status, headers, body }: Reply): void {
  const lines: string[] = [];
  for (const [name, value] of headers) lines.push(name, value);
  if (status !== 204 && status !== 304) lines.push("Content-Length", String(body.length));
  response.writeHead(status, lines);
  if (body.length > SHORT_BODY_BYTES) return void response.end(body);
  // Node sends the headers and a text body in one write. Passing the body to `end` is slower.
  if (body.length > 0) {
    response.cork();
    response.write(toBuffer(body).toString("latin1"), "latin1");
    response.uncork();
  }
  response.end();
}

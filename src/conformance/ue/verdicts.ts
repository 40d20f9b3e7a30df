// Checks on a client's run. A client that gives up before the step under test does not pass.
import { quote } from "../../core/text.js";
import { type FaultName, faultNamed } from "../../lab/faults/catalogue.js";
import { type Parameters, parseAuthHeader } from "../../wire/digest/header.js";
import { headerValue } from "../../wire/http.js";
import { broken, check } from "../case.js";
import type { Exchange, Played, Scene, Stage } from "./stage.js";

export interface TestedUe {
  readonly stage: Stage;
  /** A run with no fault, made before the first case. It shows what the client supports. */
  readonly usual: Played;
}

export const withFaults = (...names: FaultName[]): Scene => ({
  faults: names.map((name) => faultNamed(name).make()),
});

export function expectRequest(played: Played, exchange: Exchange | undefined, what: string): Exchange {
  return exchange ?? broken(what, `none, and the client ${played.how}`);
}

export function challengeIn({ reply }: Exchange): Parameters | undefined {
  return parseAuthHeader(headerValue(reply.headers, "www-authenticate") ?? "").at(0)?.parameters;
}

/** The server's own reason for turning the last request down. */
export function lastOutcome(played: Played, exchanges: readonly Exchange[]): string {
  const outcome = exchanges.at(-1)?.reply.outcome;
  const reason = outcome?.reason ?? outcome?.result;
  return `${reason === undefined ? "no request" : `at last ${quote(reason).slice(1, -1)}`}, and the client ${played.how}`;
}

export const wasServed = ({ ua }: Played): boolean => ua.some(({ reply }) => reply.status === 200);

export function checkBootstrapped(played: Played, what = "a response that verifies"): void {
  check(played.btids.length > 0, what, lastOutcome(played, played.ub));
}

export function checkServed(played: Played, what: string): void {
  check(wasServed(played), what, lastOutcome(played, played.ua));
}

/** Whether the client accepted the B-TID. For a client that never calls a NAF, only its exit status shows that. */
export function usedBtid(played: Played, { usual }: TestedUe): boolean {
  if (usual.ua.length === 0) return played.status === 0;
  return played.ua.some(({ auth }) => played.btids.includes(auth.username ?? ""));
}

// Checks on a client's run. A client that gives up before the step under test does not pass.
import { quote } from "../../core/text.js";
import { faultNamed } from "../../lab/faults/catalogue.js";
import type { FaultName } from "../../lab/types.js";
import { type Parameters, parseAuthHeader } from "../../wire/digest/header.js";
import { headerValue } from "../../wire/http.js";
import { broken, check } from "../case.js";
import type { Exchange, ClientRun, Scenario, UeHarness } from "./harness.js";

export interface TestedUe {
  readonly harness: UeHarness;
  /** A run with no fault, made before the first case. It shows what the client supports. */
  readonly baseline: ClientRun;
}

export const withFaults = (...names: FaultName[]): Scenario => ({
  faults: names.map((name) => faultNamed(name).make()),
});

export function expectRequest(run: ClientRun, exchange: Exchange | undefined, what: string): Exchange {
  return exchange ?? broken(what, `none, and the client ${run.how}`);
}

export function challengeIn({ reply }: Exchange): Parameters | undefined {
  return parseAuthHeader(headerValue(reply.headers, "www-authenticate") ?? "").at(0)?.parameters;
}

/** The server's own reason for turning the last request down. */
export function lastOutcome(run: ClientRun, exchanges: readonly Exchange[]): string {
  const outcome = exchanges.at(-1)?.reply.outcome;
  const reason = outcome?.reason ?? outcome?.result;
  return `${reason === undefined ? "no request" : `at last ${quote(reason).slice(1, -1)}`}, and the client ${run.how}`;
}

export const wasServed = ({ ua }: ClientRun): boolean => ua.some(({ reply }) => reply.status === 200);

export function checkBootstrapped(run: ClientRun, what = "a response that verifies"): void {
  check(run.btids.length > 0, what, lastOutcome(run, run.ub));
}

export function checkServed(run: ClientRun, what: string): void {
  check(wasServed(run), what, lastOutcome(run, run.ua));
}

/** Whether the client accepted the B-TID. For a client that never calls a NAF, only its exit status shows that. */
export function usedBtid(run: ClientRun, { baseline }: TestedUe): boolean {
  if (baseline.ua.length === 0) return run.status === 0;
  return run.ua.some(({ auth }) => run.btids.includes(auth.username ?? ""));
}

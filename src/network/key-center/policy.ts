// Who may establish which Ks_local, TS 33.110 4.4.5 and 4.5.2 step 6.
import { equal, hex } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { fromSwappedBcd } from "../../gba/identities.js";
import type { KeyRequest } from "../../wire/xml/key-center.js";

/** A rule matches a request if all the values that the rule sets are equal to the request's. */
export type Rule = Partial<Pick<KeyRequest, "terminalId" | "iccid" | "terminalAppId" | "uiccAppId">>;

export interface KeyCenterPolicy {
  readonly blockedTerminals: readonly Uint8Array[];
  /** When present, a request must match one of these. */
  readonly allow?: readonly Rule[];
  readonly deny: readonly Rule[];
}

/** The holder of one certificate or pre-shared key. */
export interface TrustedTerminal {
  /** For the log. */
  readonly name: string;
  /** A terminal declares its own Terminal_ID, so its credential lists those that it may use. */
  readonly terminalIds: readonly Uint8Array[] | "any";
}

/** The 14 digits that an IMEI, with or without its check digit, shares with its IMEISV (TS 24.008 10.5.1.4). */
function equipmentOf(terminalId: Uint8Array): string | undefined {
  const match = /^(?:a(\d{14})\d|3(\d{14})\d\d)$/.exec(fromSwappedBcd(terminalId));
  return match?.[1] ?? match?.[2];
}

function sameTerminal(a: Uint8Array, b: Uint8Array): boolean {
  const equipment = equipmentOf(a);
  return equipment === undefined ? equal(a, b) : equipment === equipmentOf(b);
}

function matches(rule: Rule, request: Required<KeyRequest>): boolean {
  return (
    (!rule.terminalId || sameTerminal(rule.terminalId, request.terminalId)) &&
    (["iccid", "terminalAppId", "uiccAppId"] as const).every(
      (field) => !rule[field] || equal(rule[field], request[field]),
    )
  );
}

export function checkTerminal(
  { blockedTerminals }: KeyCenterPolicy,
  { name, terminalIds }: TrustedTerminal,
  terminalId: Uint8Array,
): void {
  const among = (list: readonly Uint8Array[]): boolean => list.some((id) => sameTerminal(id, terminalId));
  if (terminalIds !== "any" && !among(terminalIds))
    throw new RefusedError("foreign-terminal-id", `${name} may not use the Terminal_ID ${hex(terminalId)}`);
  if (among(blockedTerminals))
    throw new RefusedError("terminal-blocked", `the Terminal_ID ${hex(terminalId)} is blocked`);
}

export function checkRules({ allow, deny }: KeyCenterPolicy, request: Required<KeyRequest>): void {
  const denying = deny.findIndex((rule) => matches(rule, request));
  if (denying === -1 && (allow?.some((rule) => matches(rule, request)) ?? true)) return;
  const { terminalId, iccid, terminalAppId, uiccAppId } = request;
  throw new RefusedError(
    "forbidden-by-policy",
    `${denying === -1 ? "no rule allows" : `rule ${denying + 1} denies`} Terminal_ID ${hex(terminalId)} and ` +
      `ICCID ${fromSwappedBcd(iccid)} a key for the applications ${hex(terminalAppId)} and ${hex(uiccAppId)}`,
  );
}

// What a simservs document says: TS 24.604 4.9 (forwarding), and the schemas of barring, waiting and caller ID.
import { COMMON_POLICY, SIMSERVS } from "./names.js";
import { type Element, type Name, type XmlDocument, attributeOf, childNamed, sameName } from "./tree.js";

export const ss = (local: string): Name => ({ namespace: SIMSERVS, local });
export const cp = (local: string): Name => ({ namespace: COMMON_POLICY, local });

export const DIVERSION = ss("communication-diversion");
export const WAITING = ss("communication-waiting");
export const CALLER_ID = ss("originating-identity-presentation-restriction");
export const DEACTIVATED = ss("rule-deactivated");
const INCOMING = ss("incoming-communication-barring");
const OUTGOING = ss("outgoing-communication-barring");

/** A rule is recognised by its service and its condition. The id is only for a rule that we create. */
export interface RuleKind {
  readonly service: Name;
  readonly condition?: string;
  readonly id: string;
}

export const FORWARDING = {
  always: { service: DIVERSION, id: "call-diversion-unconditional" },
  busy: { service: DIVERSION, condition: "busy", id: "call-diversion-busy" },
  noReply: { service: DIVERSION, condition: "no-answer", id: "call-diversion-no-reply" },
  unreachable: { service: DIVERSION, condition: "not-reachable", id: "call-diversion-not-reachable" },
} satisfies Record<string, RuleKind>;

export const BARRING = {
  incoming: { service: INCOMING, id: "call-barring-all-incoming" },
  incomingRoaming: { service: INCOMING, condition: "roaming", id: "call-barring-incoming-in-roaming" },
  outgoing: { service: OUTGOING, id: "call-barring-all-outgoing" },
  international: { service: OUTGOING, condition: "international", id: "call-barring-outgoing-international" },
  internationalExceptHome: {
    service: OUTGOING,
    condition: "international-exHC",
    id: "call-barring-outgoing-internationalExHC",
  },
} satisfies Record<string, RuleKind>;

export type Forwarding = keyof typeof FORWARDING;
export type Barring = keyof typeof BARRING;
export type CallerId = "show" | "hide" | "default";

export interface Settings {
  /** A rule that is off can still hold a target. */
  readonly forwarding: Record<Forwarding, { readonly on: boolean; readonly target: string | null }>;
  readonly noReplySeconds: number | null;
  readonly barring: Record<Barring, { readonly on: boolean }>;
  readonly waiting: boolean;
  readonly callerId: CallerId;
}

const isFalse = (text: string | undefined): boolean => /^(false|0)$/.test(text?.trim() ?? "");

/** TS 24.623 6.1: a service with no `active` attribute is active. */
export function isActive(service: Element | undefined): boolean {
  return service !== undefined && !isFalse(attributeOf(service, "active"));
}

export function rulesIn(service: Element | undefined): Element[] {
  return childNamed(service, cp("ruleset"))?.children.filter((child) => sameName(child, cp("rule"))) ?? [];
}

const conditionsOf = (rule: Element): Element[] => childNamed(rule, cp("conditions"))?.children ?? [];

export const isDeactivated = (rule: Element): boolean =>
  conditionsOf(rule).some((condition) => sameName(condition, DEACTIVATED));

const actionOf = (rule: Element | undefined, local: string): Element | undefined =>
  childNamed(childNamed(rule, cp("actions")), ss(local));

export function targetOf(rule: Element | undefined): string | null {
  return childNamed(actionOf(rule, "forward-to"), ss("target"))?.text.trim() || null;
}

/** Whether a rule forwards or bars calls, provided that its service is active. */
export function takesEffect(rule: Element): boolean {
  return !isDeactivated(rule) && (targetOf(rule) !== null || isFalse(actionOf(rule, "allow")?.text));
}

/** A rule with any further condition, such as `anonymous` or video alone, is not of this kind. */
function isOfKind(rule: Element, { condition }: RuleKind): boolean {
  const conditions = conditionsOf(rule).filter((each) => !sameName(each, DEACTIVATED));
  const others = conditions.filter((each) => !(sameName(each, ss("media")) && each.text.trim() === "audio"));
  return condition === undefined
    ? others.length === 0
    : others.length === 1 && sameName(others[0], ss(condition));
}

/** The rules of a kind that apply to voice calls. Those that take effect come first. */
export function rulesOfKind({ root }: XmlDocument, kind: RuleKind): Element[] {
  const rules = rulesIn(childNamed(root, kind.service)).filter((rule) => isOfKind(rule, kind));
  return [...rules.filter(takesEffect), ...rules.filter((rule) => !takesEffect(rule))];
}

function callerIdOf(service: Element | undefined): CallerId {
  if (!isActive(service)) return "default";
  const behaviour = childNamed(service, ss("default-behaviour"))?.text.trim();
  return behaviour === "presentation-not-restricted" ? "show" : "hide";
}

function mapKinds<Key extends string, Value>(
  kinds: Record<Key, RuleKind>,
  read: (kind: RuleKind) => Value,
): Record<Key, Value> {
  const entries = Object.entries<RuleKind>(kinds).map(([key, kind]) => [key, read(kind)]);
  return Object.fromEntries(entries) as Record<Key, Value>;
}

export function readSettings(document: XmlDocument): Settings {
  const { root } = document;
  const isOn = (kind: RuleKind): boolean =>
    isActive(childNamed(root, kind.service)) && rulesOfKind(document, kind).some(takesEffect);
  const timer =
    childNamed(childNamed(root, DIVERSION), ss("NoReplyTimer")) ??
    actionOf(rulesOfKind(document, FORWARDING.noReply).at(0), "NoReplyTimer");
  return {
    forwarding: mapKinds(FORWARDING, (kind) => ({
      on: isOn(kind),
      target: targetOf(rulesOfKind(document, kind).at(0)),
    })),
    noReplySeconds: Number(timer?.text) || null,
    barring: mapKinds(BARRING, (kind) => ({ on: isOn(kind) })),
    waiting: isActive(childNamed(root, WAITING)),
    callerId: callerIdOf(childNamed(root, CALLER_ID)),
  };
}

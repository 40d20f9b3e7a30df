// The changes that a user can ask for, each as an edit of the server's own document.
import { InputError, RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import {
  BARRING,
  type Barring,
  CALLER_ID,
  type CallerId,
  DEACTIVATED,
  DIVERSION,
  FORWARDING,
  type Forwarding,
  type RuleKind,
  WAITING,
  cp,
  isActive,
  readSettings,
  rulesIn,
  rulesOfKind,
  ss,
  takesEffect,
  targetOf,
} from "../../wire/xcap/settings.js";
import { type Name, attributeOf, childNamed, sameName } from "../../wire/xcap/tree.js";
import { type Draft, type Place, placeOf } from "./draft.js";

/** It edits one service at most. It is run again on the new document after a 412. */
export type Change = (draft: Draft) => void;

/** TS 24.604 4.9.1.4: a SIP or tel URI. A number that is not international gets the home domain as its context. */
export function forwardingTarget(text: string): (homeDomain: string) => string {
  if (/^(sips?|tel):[\x21-\x7e]+$/i.test(text)) return () => text;
  const number = text.replace(/[\s().-]/g, "");
  if (/^\+\d{1,15}$/.test(number)) return () => `tel:${number}`;
  if (/^[\d*#]{1,32}$/.test(number))
    return (homeDomain) => `tel:${number.replaceAll("#", "%23")};phone-context=${homeDomain}`;
  throw new InputError("bad-usage", `${quote(text)} is not a telephone number, or a sip: or tel: URI`, {
    hint: "For example: +15550199",
  });
}

/** The schema puts every service before `extensions`. */
function ensureService(draft: Draft, name: Name): Place {
  const extensions = draft.document.root.children.findIndex((child) => sameName(child, ss("extensions")));
  if (childNamed(draft.document.root, name)) return draft.ensure([], name);
  const service = draft.add([], name, extensions === -1 ? undefined : extensions);
  draft.setAttribute(service, "active", "true");
  return service;
}

function setActive(draft: Draft, service: Place, active: boolean): void {
  if (isActive(draft.at(service)) !== active) draft.setAttribute(service, "active", String(active));
}

function deactivate(draft: Draft, rule: Place): void {
  draft.ensure(draft.ensure(rule, cp("conditions"), 0), DEACTIVATED);
}

function addRule(draft: Draft, service: Place, { id, condition }: RuleKind): Place {
  const taken = draft.document.root.children.flatMap(rulesIn).map((rule) => attributeOf(rule, "id"));
  let free = id;
  for (let count = 2; taken.includes(free); count++) free = `${id}-${count}`;
  const rule = draft.add(draft.ensure(service, cp("ruleset")), cp("rule"));
  draft.setAttribute(rule, "id", free);
  const conditions = draft.add(rule, cp("conditions"));
  if (condition !== undefined) draft.add(conditions, ss(condition));
  return rule;
}

/** Makes a rule of this kind apply, and returns its actions. */
function turnOn(draft: Draft, kind: RuleKind): Place {
  const service = ensureService(draft, kind.service);
  const existing = rulesOfKind(draft.document, kind).at(0);
  const rule = existing ? placeOf(existing) : addRule(draft, service, kind);
  if (!isActive(draft.at(service))) {
    // Activating the service would also start its other rules, which the user has not asked for.
    const others = rulesIn(draft.at(service)).filter(
      (other) => other !== draft.at(rule) && takesEffect(other),
    );
    for (const other of others.map(placeOf)) deactivate(draft, other);
    setActive(draft, service, true);
  }
  draft.removeChildren(draft.ensure(rule, cp("conditions"), 0), DEACTIVATED);
  return draft.ensure(rule, cp("actions"), 1);
}

/** The rule keeps its target, as it does when a phone turns it off. */
function turnOff(draft: Draft, kind: RuleKind): void {
  for (const rule of rulesOfKind(draft.document, kind).filter(takesEffect).map(placeOf))
    deactivate(draft, rule);
}

export function stopForwarding(when: Forwarding): Change {
  return (draft) => turnOff(draft, FORWARDING[when]);
}

/** With no target, the rule's own is used. */
export function forward(when: Forwarding, target?: string, noReplySeconds?: number): Change {
  return (draft) => {
    const stored = targetOf(rulesOfKind(draft.document, FORWARDING[when]).at(0));
    if (target === undefined && stored === null) {
      throw new RefusedError(
        "no-forwarding-target",
        "the server holds no number for this kind of forwarding",
        {
          hint: "Give the number to forward to.",
        },
      );
    }
    const actions = turnOn(draft, FORWARDING[when]);
    if (target !== undefined && target !== stored)
      draft.setText(draft.ensure(draft.ensure(actions, ss("forward-to")), ss("target"), 0), target);
    if (noReplySeconds === undefined) return;
    const timer = ss("NoReplyTimer");
    const holder = childNamed(draft.at(actions), timer) ? actions : draft.ensure([], DIVERSION);
    draft.setText(draft.ensure(holder, timer, 0), String(noReplySeconds));
  };
}

export function bar(calls: Barring, on: boolean): Change {
  return (draft) => {
    if (on) draft.setText(draft.ensure(turnOn(draft, BARRING[calls]), ss("allow")), "false");
    else turnOff(draft, BARRING[calls]);
  };
}

export function setWaiting(on: boolean): Change {
  return (draft) => {
    if (readSettings(draft.document).waiting !== on) setActive(draft, ensureService(draft, WAITING), on);
  };
}

export function setCallerId(choice: CallerId): Change {
  return (draft) => {
    if (readSettings(draft.document).callerId === choice) return;
    const service = ensureService(draft, CALLER_ID);
    setActive(draft, service, choice !== "default");
    const behaviour = choice === "hide" ? "presentation-restricted" : "presentation-not-restricted";
    draft.setText(draft.ensure(service, ss("default-behaviour"), 0), behaviour);
  };
}

// Who may do what with a file, TS 102 221 9.2.
import {
  type AccessRule,
  type Operation,
  SECURITY_TAG,
  type SecurityCondition,
  covers,
  decodeCompactRules,
  decodeExpandedRules,
} from "../apdu/access-rules.js";
import { padded } from "../apdu/codecs/codec.js";
import { tlvHeader } from "../apdu/tlv.js";
import { copy } from "../core/bytes.js";
import { contentOf } from "./files/content.js";
import type { FileNode } from "./files/tree.js";
import { applicationPin, findPin, isSatisfied, securityEnvironment } from "./pins.js";
import type { Card, Step } from "./session.js";

/** Whether the PIN of the application at `directory` lets its commands run. */
export function satisfiesPin(card: Card, directory: FileNode): boolean {
  return isSatisfied(card, directory, applicationPin(card.state, directory));
}

function meets(card: Card, file: FileNode, condition: SecurityCondition): boolean {
  if (typeof condition === "number") return isSatisfied(card, file, findPin(card.state, file, condition));
  if (typeof condition === "string")
    return condition === "pin" ? satisfiesPin(card, file) : condition === "always";
  const isMet = (part: SecurityCondition): boolean => meets(card, file, part);
  return "any" in condition ? condition.any.some(isMet) : condition.all.every(isMet);
}

/** Rules by the bytes that they were read from. A record that is updated gets new bytes. */
const decoded = new WeakMap<Uint8Array, readonly AccessRule[]>();

function remember(bytes: Uint8Array, rules: readonly AccessRule[]): readonly AccessRule[] {
  decoded.set(bytes, rules);
  return rules;
}

/** 9.2.7: the search goes up from the file's directory, as far as its ADF or the MF. */
function findArr(file: FileNode, id: number): FileNode | undefined {
  for (let directory = file.parent; directory; directory = directory.parent) {
    const arr = directory.children.get(id);
    if (arr || directory === file.root) return arr;
  }
  return undefined;
}

/** 11.1.1.4.7.3: after EF_ARR's identifier comes a record number, or one for each security environment. */
function referencedRecord({ state, channel }: Step, security: Uint8Array): number {
  if (security.length === 5) return security[4];
  const environment = securityEnvironment(state, channel.application);
  for (let at = 4; at + 1 < security.length; at += 2)
    if (security[at] === environment) return security[at + 1];
  return 0;
}

function rulesOf(step: Step, file: FileNode): readonly AccessRule[] {
  const { security } = file.definition;
  if (security[0] !== SECURITY_TAG.referenced) {
    const decode = security[0] === SECURITY_TAG.compact ? decodeCompactRules : decodeExpandedRules;
    return decoded.get(security) ?? remember(security, decode(copy(security, tlvHeader(security)?.start)));
  }
  const arr = findArr(file, (security[2] << 8) | security[3]);
  if (arr?.structure !== "linear-fixed") return [];
  const { records, recordLength } = contentOf(step.state, arr);
  const record = records[referencedRecord(step, security) - 1] as Uint8Array | undefined;
  if (!record?.length) return [];
  return decoded.get(record) ?? remember(record, decodeExpandedRules(padded(record, recordLength)));
}

/** The conditions of the rules that cover an operation. Meeting any one of them allows it. */
export function conditionsFor(step: Step, { ruledBy }: FileNode, operation: Operation): SecurityCondition[] {
  const { command } = step;
  const header = (command.cla & 0x7f) === 0 ? command : { ...command, cla: command.cla & 0x80 };
  return rulesOf(step, ruledBy)
    .filter((rule) => covers(rule, operation, header))
    .map(({ condition }) => condition);
}

/** 9.2.0: where no rule can be found, there is no access. */
export function mayAccess(step: Step, file: FileNode, operation: Operation): boolean {
  if (step.session.fromOwner) return true;
  return conditionsFor(step, file, operation).some((condition) => meets(step, file.ruledBy, condition));
}

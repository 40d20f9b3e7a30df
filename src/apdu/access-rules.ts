// Access rules in the compact and the expanded format, TS 102 221 9.2 and annex E.
import { RefusedError } from "../core/errors.js";
import { KEY_REFERENCE } from "./pin.js";
import { type Tlv, decodeTlvTree, findTlv } from "./tlv.js";

/** The tags of an FCP's security attributes. */
export const SECURITY_TAG = { referenced: 0x8b, compact: 0x8c, expanded: 0xab } as const;

/** The bits of an EF's access mode byte. INCREASE has none: a rule names it by its instruction. */
export const ACCESS_MODE = {
  read: 0x01,
  update: 0x02,
  deactivate: 0x08,
  activate: 0x10,
  increase: 0,
} as const;
export type Operation = keyof typeof ACCESS_MODE;

/** A number is a key reference. "pin" is the PIN of the application, whichever reference that has. */
export type SecurityCondition =
  | "always"
  | "never"
  | "pin"
  | number
  | { readonly any: readonly SecurityCondition[] }
  | { readonly all: readonly SecurityCondition[] };

type Header = Readonly<Record<(typeof HEADER_BYTES)[number], number>>;

/** An operation is allowed if it meets the condition of any rule that covers it. */
export interface AccessRule {
  /** Bits of `ACCESS_MODE`. */
  readonly modes: number;
  /** Commands that it covers too, each by some bytes of its header. */
  readonly commands: readonly Partial<Header>[];
  readonly condition: SecurityCondition;
}

const HEADER_BYTES = ["cla", "ins", "p1", "p2"] as const;

/** With its top bit set, only the low three bits of an access mode byte have the standard meaning. */
const standardModes = (byte: number): number => (byte & 0x80 ? byte & 0x07 : byte);

const [ALL_OF, OTHER_MECHANISMS, USER_AUTHENTICATION] = [0x80, 0x60, 0x10];

/**
 * The standard leaves the key to the card. We take the low four bits as its reference, as real cards do.
 * If they are zero we follow the examples: 10 is the PIN (9.2.5), and 90 is ADM (E.2.3).
 */
function conditionOfByte(byte: number | undefined): SecurityCondition {
  if (byte === 0x00) return "always";
  if (byte === undefined || !(byte & USER_AUTHENTICATION)) return "never";
  if (byte & ALL_OF && byte & OTHER_MECHANISMS) return "never";
  return byte & 0x0f || (byte & ALL_OF ? KEY_REFERENCE.adm : "pin");
}

/** 9.2.5: each access mode byte is followed by one condition for each of its bits, the highest first. */
export function decodeCompactRules(bytes: Uint8Array): AccessRule[] {
  const rules: AccessRule[] = [];
  for (let at = 0; at < bytes.length;) {
    const modes = bytes[at++];
    for (let bit = 0x40; bit > 0; bit >>= 1) {
      if (!(modes & bit)) continue;
      const condition = conditionOfByte(bytes.at(at++));
      rules.push({ modes: standardModes(modes) & bit, commands: [], condition });
    }
  }
  return rules;
}

function conditionOf({ tag, value, children = [] }: Tlv): SecurityCondition {
  if (tag === 0x90) return "always";
  if (tag === 0x9e) return conditionOfByte(value.at(0));
  if (tag === 0xa0) return { any: children.map(conditionOf) };
  if (tag === 0xaf) return allOf(children);
  const reference = tag === 0xa4 ? findTlv(children, 0x83) : undefined;
  return reference?.length === 1 ? reference[0] : "never";
}

/** E.3.2: conditions that are not in an OR template must all be met. */
function allOf(conditions: readonly Tlv[]): SecurityCondition {
  if (conditions.length === 0) return "never";
  return conditions.length === 1 ? conditionOf(conditions[0]) : { all: conditions.map(conditionOf) };
}

/** The low four bits of the tag say which of CLA, INS, P1 and P2 each entry of the value has. */
function commandsOf({ tag, value }: Tlv): Partial<Header>[] {
  const names = HEADER_BYTES.filter((_, i) => tag & (0x08 >> i));
  return Array.from({ length: names.length && Math.floor(value.length / names.length) }, (_, entry) =>
    Object.fromEntries(names.map((name, i) => [name, value[entry * names.length + i]])),
  );
}

/** Tag 9C is a vendor's access mode, which covers no command here. */
const isAccessMode = ({ tag }: Tlv): boolean => tag >> 4 === 0x8 || tag === 0x9c;

/** 9.2.6, and a record of EF_ARR. Bytes that break the format give no rule, and so allow nothing (9.2.0). */
export function decodeExpandedRules(bytes: Uint8Array): AccessRule[] {
  const groups: Tlv[][] = [];
  try {
    for (const object of decodeTlvTree(bytes)) {
      if (isAccessMode(object)) groups.push([object]);
      else groups.at(-1)?.push(object);
    }
  } catch (error) {
    if (error instanceof RefusedError) return [];
    throw error;
  }
  return groups.map(([mode, ...conditions]) => ({
    modes: mode.tag === 0x80 ? standardModes(mode.value.at(0) ?? 0) : 0,
    commands: mode.tag === 0x9c ? [] : commandsOf(mode),
    condition: allOf(conditions),
  }));
}

/** `header` has the class of the basic channel. */
export function covers({ modes, commands }: AccessRule, operation: Operation, header: Header): boolean {
  return (
    (modes & ACCESS_MODE[operation]) !== 0 ||
    commands.some((command) => HEADER_BYTES.every((name) => (command[name] ?? header[name]) === header[name]))
  );
}

// The rules for the fields that no command changes. They hold for a card file and for a new card's options alike.
import type { Field } from "../../core/field.js";
import { checkIccid, checkImpi } from "../../gba/identities.js";
import { type Credentials, GSM_ALGORITHMS } from "../../gba/subscriber.js";
import { algorithmFor, checkGsmCredentials, withOpc } from "../../crypto/credentials.js";
import { LOCAL_KEY_FIELD_BYTES, PLATFORM } from "../../crypto/local-key.js";
import { HABIT_NAMES, type LocalKeyPolicy, MAX_SLOTS } from "../options.js";
import type { Profile } from "../state.js";
import { PLATFORM_WORD } from "./format.js";
import { readLayout } from "./read-layout.js";

// prettier-ignore
export const PROFILE_FIELDS = [
  "template", "imsi", "mncLength", "iccid", "impi", "msisdn", "credentials", "gba", "macHash", "keySchedule",
  "protocol", "aids", "gsmContext", "nafSlots", "localKeySlots", "spentKeySlots", "keyCenter", "habits",
  "localKeyPolicy", "extraFiles", "removedFiles", "files",
] as const;
type ProfileFields = Record<(typeof PROFILE_FIELDS)[number], Field>;

/** At this many, a full card file is still within its limit. */
export const MAX_SPENT_KEYS = 4096;
/** With its tag and length, the name must fit a record of EF_NAFKCA. */
const KEY_CENTER_FORM = /^[\w.-]{1,252}$/;
const ALGORITHMS = ["milenage", "tuak", "xor"] as const;

// Cards share what is empty.
const NO_HABITS: readonly never[] = [];
const NO_POLICY = {};

function complete(given: Credentials): Credentials {
  const credentials = withOpc(given);
  algorithmFor(credentials);
  checkGsmCredentials(credentials);
  return credentials;
}

/** A program's credentials are kept as they are, so that its subscriber and the card share them. */
function credentials(field: Field): Credentials {
  const sizes = ["resLength", "macLength", "ckLength", "ikLength", "keccakIterations"] as const;
  const fields = field.fields(
    "algorithm",
    "k",
    "opc",
    "op",
    "milenageR",
    "milenageC",
    "gsmAlgorithm",
    "gsmKey",
    ...sizes,
  );
  const algorithm = fields.algorithm.choice(...ALGORITHMS);
  if (fields.k.value instanceof Uint8Array) return field.checked(field.value as Credentials, complete);
  const given = {
    algorithm,
    k: fields.k.bytes(16, 32),
    opc: fields.opc.optional?.bytes(16, 32),
    op: fields.op.optional?.bytes(16, 32),
    milenageR: fields.milenageR.optional?.list().map((bits) => bits.integer(0, 127)),
    milenageC: fields.milenageC.optional?.list().map((value) => value.bytes(16)),
    gsmAlgorithm: fields.gsmAlgorithm.optional?.choice(...GSM_ALGORITHMS),
    gsmKey: fields.gsmKey.optional?.bytes(16),
    ...Object.fromEntries(sizes.map((name) => [name, fields[name].optional?.integer(1, 255)])),
  };
  return field.checked(given, complete);
}

export function identifier(field: Field, name: keyof typeof LOCAL_KEY_FIELD_BYTES): Uint8Array {
  return field.value === PLATFORM_WORD ? PLATFORM : field.bytes(1, LOCAL_KEY_FIELD_BYTES[name]);
}

function policy(field: Field): LocalKeyPolicy {
  const { terminalIds, applications } = field.fields("terminalIds", "applications");
  return {
    terminalIds: terminalIds.optional?.list().map((id) => identifier(id, "terminalId")),
    applications: applications.optional?.list().map((pair) => {
      const { terminalAppId, uiccAppId } = pair.fields("terminalAppId", "uiccAppId");
      return {
        terminalAppId: identifier(terminalAppId, "terminalAppId"),
        uiccAppId: identifier(uiccAppId, "uiccAppId"),
      };
    }),
  };
}

function aids(field: Field, { tree }: Pick<Profile, "tree">): Profile["aids"] {
  const isAdf = (name: string): boolean => tree.find(name)?.root.path === name && name !== tree.mf.path;
  const given = field.entries(isAdf).filter(([, aid]) => aid.optional);
  const entries = given.map(([name, aid]) => [name, aid.bytes(5, 16)] as const);
  // EF_DIR and SELECT take them in this order, whatever the order of the fields: the USIM, the ISIM, then by name.
  const rank = (name: string): string => (name === "usim" ? "0" : name === "isim" ? "1" : name);
  entries.sort(([a], [b]) => (rank(a) < rank(b) ? -1 : 1));
  const isBytes = given.every(([, aid]) => aid.value instanceof Uint8Array);
  return isBytes ? (field.value as Profile["aids"]) : Object.fromEntries(entries);
}

export function readProfile(top: ProfileFields): Profile {
  const shape = readLayout(top);
  const habits = top.habits.optional?.list().map((habit) => habit.choice(...HABIT_NAMES));
  if (habits?.includes("gsm-only") && !top.gsmContext.boolean())
    top.habits.fail("has gsm-only, so the card would answer nothing without the GSM context");
  return {
    imsi: top.imsi.text(/^\d{6,15}$/, "6 to 15 digits"),
    mncLength: top.mncLength.choice(2, 3),
    iccid: top.iccid.checked(top.iccid.text(), checkIccid),
    impi: top.impi.optional?.checked(top.impi.text(), checkImpi),
    msisdn: top.msisdn.optional
      ?.text(/^\+?\d{1,15}$/, "an international number of up to 15 digits")
      .replace("+", ""),
    credentials: credentials(top.credentials),
    gba: top.gba.choice("u", "me"),
    macHash: top.macHash.choice("sha1", "sha256"),
    keySchedule: top.keySchedule.choice("published", "split"),
    protocol: top.protocol.choice("t0", "t1"),
    aids: aids(top.aids, shape),
    gsmContext: top.gsmContext.boolean(),
    nafSlots: top.nafSlots.integer(1, MAX_SLOTS),
    localKeySlots: top.localKeySlots.integer(1, MAX_SLOTS),
    spentKeySlots: top.spentKeySlots.integer(1, MAX_SPENT_KEYS),
    keyCenter: top.keyCenter.optional?.text(KEY_CENTER_FORM, "a host name"),
    habits: habits?.length ? habits : NO_HABITS,
    localKeyPolicy: top.localKeyPolicy.optional ? policy(top.localKeyPolicy) : NO_POLICY,
    layout: shape.layout,
    tree: shape.tree,
  };
}

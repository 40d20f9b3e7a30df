import { EF_GBANL } from "../../apdu/files.js";
import type { Application } from "../../apdu/services.js";
import { hex, toUint } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { checkIccid, checkImpi } from "../../gba/identities.js";
import type { Credentials } from "../../gba/subscriber.js";
import { algorithmFor, withOpc } from "../../crypto/credentials.js";
import { COUNTER_LIMIT_BYTES, LOCAL_KEY_FIELD_BYTES, PLATFORM } from "../../crypto/local-key.js";
import { CODE_FORMS, MOST_TRIES } from "../codes.js";
import { defaultContent } from "../default-files.js";
import { fileName, nafRecordOf } from "../file-system.js";
import { KEY_CENTER_FORM } from "../new-state.js";
import { HABIT_NAMES, type LocalKeyPolicy, MOST_SLOTS } from "../options.js";
import { SQN_SLOTS, type SqnState, seqOf, sqnStateAt } from "../sqn.js";
import type {
  CardState,
  Code,
  CodeName,
  Content,
  GbaState,
  LocalKey,
  NafKey,
  Profile,
  SpentKey,
} from "../state.js";
import { Field } from "./field.js";
import { parseJson } from "./json.js";
import { readFiles } from "./read-files.js";
import { FORMAT, PLATFORM_WORD, VERSION } from "./format.js";

// prettier-ignore
const TOP_FIELDS = [
  "format", "version", "imsi", "mncLength", "iccid", "impi", "credentials", "gba", "macHash", "keySchedule",
  "protocol", "aids", "gsmContext", "nafSlots", "localKeySlots", "spentKeySlots", "keyCenter", "habits",
  "localKeyPolicy", "pinEnabled", "pin", "puk", "adm", "sqn", "sqnSlots", "files", "usim", "isim", "localKeys",
  "spentKeys", "extraFiles",
] as const;

type Top = Record<(typeof TOP_FIELDS)[number], Field>;

/** At this many, a full card file is still within its limit. */
const MOST_SPENT_KEYS = 4096;

function credentials(field: Field): Credentials {
  const sizes = ["resLength", "macLength", "ckLength", "ikLength", "keccakIterations"] as const;
  const fields = field.fields("algorithm", "k", "opc", "op", ...sizes);
  return field.checked(() => {
    const complete = withOpc({
      algorithm: fields.algorithm.choice("milenage", "tuak", "xor"),
      k: fields.k.bytes(16, 32),
      opc: fields.opc.optional?.bytes(16, 32),
      op: fields.op.optional?.bytes(16, 32),
      ...Object.fromEntries(sizes.map((name) => [name, fields[name].optional?.integer(1, 255)])),
    });
    algorithmFor(complete);
    return complete;
  });
}

function identifier(field: Field, name: keyof typeof LOCAL_KEY_FIELD_BYTES): Uint8Array {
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

function profile(top: Top, extraFiles: Profile["extraFiles"]): Profile {
  const aids = top.aids.fields("usim", "isim");
  return {
    imsi: top.imsi.text(/^\d{6,15}$/, "6 to 15 digits"),
    mncLength: top.mncLength.choice(2, 3),
    iccid: top.iccid.checked(() => checkIccid(top.iccid.text())),
    impi: top.impi.optional?.checked(() => checkImpi(top.impi.text())),
    credentials: credentials(top.credentials),
    gba: top.gba.choice("u", "me"),
    macHash: top.macHash.choice("sha1", "sha256"),
    keySchedule: top.keySchedule.choice("published", "split"),
    protocol: top.protocol.choice("t0", "t1"),
    aids: { usim: aids.usim.bytes(5, 16), isim: aids.isim.optional?.bytes(5, 16) },
    gsmContext: top.gsmContext.boolean(),
    nafSlots: top.nafSlots.integer(1, MOST_SLOTS),
    localKeySlots: top.localKeySlots.integer(1, MOST_SLOTS),
    spentKeySlots: top.spentKeySlots.integer(1, MOST_SPENT_KEYS),
    keyCenter: top.keyCenter.optional?.text(KEY_CENTER_FORM, "a host name"),
    habits: top.habits.optional?.list().map((habit) => habit.choice(...HABIT_NAMES)) ?? [],
    localKeyPolicy: top.localKeyPolicy.optional ? policy(top.localKeyPolicy) : {},
    extraFiles,
  };
}

function code(top: Top, name: CodeName): Code {
  const { value, triesLeft } = top[name].fields("value", "triesLeft");
  const { form, rule } = CODE_FORMS[name];
  return { value: value.text(form, rule), triesLeft: triesLeft.integer(0, MOST_TRIES[name]) };
}

function sqn(top: Top): SqnState {
  const highest = toUint(top.sqn.bytes(6));
  const slots = top.sqnSlots.optional?.list().map((slot) => slot.integer(0, 2 ** 43 - 1));
  if (!slots) return sqnStateAt(highest);
  if (slots.length !== SQN_SLOTS) top.sqnSlots.fail(`must have ${SQN_SLOTS} entries`);
  if (Math.max(...slots) !== seqOf(highest) || slots[highest % SQN_SLOTS] !== seqOf(highest)) {
    top.sqnSlots.fail("does not agree with sqn; to set sqn by hand, remove sqnSlots");
  }
  return { highest, slots };
}

function nafKey(field: Field, list: Content): NafKey {
  const { record, nafId, btid, rand, ksIntNaf } = field.fields("record", "nafId", "btid", "rand", "ksIntNaf");
  const key = {
    record: record.integer(1, list.records.length),
    nafId: hex(nafId.bytes(1, 255)),
    btid: btid.text(),
    rand: hex(rand.bytes(16)),
    ksIntNaf: hex(ksIntNaf.bytes(32)),
  };
  return nafRecordOf(key).length > list.recordLength ? field.fail("does not fit a record of EF_GBANL") : key;
}

function gbaState(field: Field, list: Content): GbaState {
  const { bootstrap, nafKeys } = field.fields("bootstrap", "nafKeys");
  const current = bootstrap.optional?.fields("ks", "rand");
  const keys = nafKeys.list(list.records.length).map((key) => nafKey(key, list));
  if (new Set(keys.flatMap((key) => [key.record, key.nafId])).size < 2 * keys.length) {
    nafKeys.fail("has two keys for one record or one NAF");
  }
  return {
    bootstrap: current && { ks: hex(current.ks.bytes(32, 64)), rand: hex(current.rand.bytes(16)) },
    nafKeys: keys,
  };
}

function localKey(field: Field): LocalKey {
  const key = field.fields(
    "nafId",
    "terminalId",
    "terminalAppId",
    "uiccAppId",
    "randx",
    "ksLocal",
    "counterLimit",
    "rand",
  );
  return {
    nafId: key.nafId.bytes(1, 255),
    terminalId: identifier(key.terminalId, "terminalId"),
    terminalAppId: identifier(key.terminalAppId, "terminalAppId"),
    uiccAppId: identifier(key.uiccAppId, "uiccAppId"),
    randx: identifier(key.randx, "randx"),
    ksLocal: key.ksLocal.bytes(32),
    counterLimit: key.counterLimit.bytes(COUNTER_LIMIT_BYTES),
    rand: hex(key.rand.bytes(16)),
  };
}

function spentKey(field: Field): SpentKey {
  const { fingerprint, masterSas, nafId, rand } = field.fields("fingerprint", "masterSas", "nafId", "rand");
  return {
    fingerprint: fingerprint.bytes(16),
    masterSas: masterSas.integer(1, 0xffff),
    nafId: nafId.bytes(1, 255),
    rand: hex(rand.bytes(16)),
  };
}

function topFields(text: string, source: string): Top {
  const document = parseJson(text, source);
  const { format, version } = (document ?? {}) as { format?: unknown; version?: unknown };
  if (format !== FORMAT) {
    throw new InputError(
      "bad-card-file",
      `${source} is not a simstrap card: its "format" is not "${FORMAT}"`,
      {
        hint: "Make a card with `simstrap card new`, or from another tool's file with `simstrap card import`.",
      },
    );
  }
  if (typeof version === "number" && version > VERSION) {
    throw new InputError(
      "newer-format",
      `${source} has format version ${version}, and this simstrap reads up to ${VERSION}`,
      {
        hint: "Upgrade simstrap. The file has not been changed.",
      },
    );
  }
  const top = new Field(document, source).fields(...TOP_FIELDS);
  top.version.choice(VERSION);
  return top;
}

export function readDocument(text: string, source: string): CardState {
  const top = topFields(text, source);
  const { files, extraFiles } = readFiles(top.files, top.extraFiles);
  const fixed = profile(top, extraFiles);
  const gba = (name: Application): GbaState =>
    gbaState(top[name], files[fileName(name, EF_GBANL)] ?? defaultContent(fixed, name, EF_GBANL));
  return {
    files,
    profile: fixed,
    sqn: sqn(top),
    codes: {
      pinEnabled: top.pinEnabled.boolean(),
      pin: code(top, "pin"),
      puk: code(top, "puk"),
      adm: code(top, "adm"),
    },
    usim: gba("usim"),
    isim: gba("isim"),
    localKeys: top.localKeys.list(fixed.localKeySlots).map(localKey),
    spentKeys: top.spentKeys.list(MOST_SPENT_KEYS).map(spentKey),
    revision: 0,
  };
}

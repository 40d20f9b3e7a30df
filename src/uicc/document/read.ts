import { EF_GBANL } from "../../apdu/catalogue/usim/gba.js";
import type { Application } from "../../apdu/services.js";
import { hex, toUint } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { Field, type Origin } from "../../core/field.js";
import { parseJson } from "../../core/json-text.js";
import { COUNTER_LIMIT_BYTES } from "../../crypto/local-key.js";
import { RESUME_TOKEN_BYTES } from "../../apdu/suspension.js";
import { MAX_RECORDS, NO_CONTENT, contentOf } from "../files/content.js";
import { knownFile } from "../files/known-files.js";
import type { FileNode } from "../files/tree.js";
import { nafRecordOf } from "../gba.js";
import { MAX_PINS } from "../pins.js";
import { CHANNELS } from "../session.js";
import { SQN_SLOTS, type SqnState, seqOf, sqnStateAt } from "../sqn.js";
import type { CardState, GbaState, LocalKey, NafKey, Profile, SpentKey, SuspendedSession } from "../state.js";
import type { Content } from "../files/tree.js";
import { readWim } from "../wim/state.js";
import { FORMAT, VERSION } from "./format.js";
import { readFiles } from "./read-files.js";
import { readPins } from "./read-pins.js";
import { MAX_SPENT_KEYS, PROFILE_FIELDS, identifier, readProfile } from "./read-profile.js";
import { upgraded, withNewRules } from "./version-1.js";

// prettier-ignore
const TOP_FIELDS = [
  "format", "version", ...PROFILE_FIELDS, "pinEnabled", "pin", "puk", "adm", "otherPins", "sqn", "sqnSlots",
  "deactivated", "lastSelected", "suspended", "usim", "isim", "localKeys", "spentKeys", "wim",
] as const;

type Top = Record<(typeof TOP_FIELDS)[number], Field>;

function originOf(source: string): Origin {
  return {
    refuse: (problem) =>
      new InputError("bad-card-file", `${source} is damaged: ${problem}`, {
        hint: "Correct it by docs/reference/card.md, or make another with `simstrap card new`. It has not been changed.",
      }),
  };
}

function fileAt(field: Field, { tree }: Profile): FileNode {
  return tree.find(field.text()) ?? field.fail("is not a file of this card");
}

function applicationName(field: Field, profile: Profile): string {
  const { path } = fileAt(field, profile);
  return profile.aids[path] ? path : field.fail("is not an application of this card");
}

function suspendedSession(field: Field, profile: Profile): SuspendedSession {
  const { token, verified, channels } = field.fields("token", "verified", "channels");
  return {
    token: token.bytes(RESUME_TOKEN_BYTES),
    verified: verified.list(MAX_PINS).map((name) => name.text()),
    channels: channels.list(CHANNELS).map((channel) => {
      const { number, application, selected, record } = channel.fields(
        "number",
        "application",
        "selected",
        "record",
      );
      return {
        number: number.integer(0, CHANNELS - 1),
        application: application.optional && applicationName(application, profile),
        selected: fileAt(selected, profile).path,
        record: record.integer(0, MAX_RECORDS),
      };
    }),
  };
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
  const document = parseJson(text, originOf(source));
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
  const isVersion1 = new Field(version, originOf(source), "version").choice(1, VERSION) === 1;
  const whole = isVersion1 ? upgraded(document as object) : document;
  return new Field(whole, originOf(source)).fields(...TOP_FIELDS);
}

export function readDocument(text: string, source: string): CardState {
  const top = topFields(text, source);
  const profile = readProfile(top);
  const given = readFiles(top.files, profile);
  const files = top.version.value === 1 ? withNewRules(given, profile) : given;
  const gba = (name: Application): GbaState => {
    const list = knownFile({ profile }, name, EF_GBANL);
    return gbaState(top[name], list ? contentOf({ files, profile }, list) : NO_CONTENT);
  };
  return {
    files,
    profile,
    sqn: sqn(top),
    pins: readPins(top, profile.tree),
    deactivated: top.deactivated.optional?.list().map((file) => fileAt(file, profile).path) ?? [],
    lastSelected: top.lastSelected.optional?.list().map((name) => applicationName(name, profile)) ?? [],
    suspended: top.suspended.optional && suspendedSession(top.suspended, profile),
    usim: gba("usim"),
    isim: gba("isim"),
    localKeys: top.localKeys.list(profile.localKeySlots).map(localKey),
    spentKeys: top.spentKeys.list(MAX_SPENT_KEYS).map(spentKey),
    ...(top.wim.optional && { wim: readWim(top.wim) }),
    revision: 0,
  };
}

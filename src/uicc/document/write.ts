import { padded } from "../../apdu/codecs/codec.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { equal, fromUint, hex } from "../../core/bytes.js";
import { rememberLast } from "../../core/remember.js";
import { PLATFORM } from "../../crypto/local-key.js";
import { hasTwin } from "../applications.js";
import { trimmed } from "../files/content.js";
import { isAdm, pinName } from "../pins.js";
import type { LocalKeyPolicy } from "../options.js";
import type { CardState, Code, Pin, Profile } from "../state.js";
import type { Content } from "../files/tree.js";
import { FORMAT, PLATFORM_WORD, VERSION } from "./format.js";
import { CODE_KINDS } from "./read-pins.js";

/** `value` with hex in place of its bytes. */
function plain(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return hex(value);
  if (Array.isArray(value)) return value.map(plain);
  const result: Record<string, unknown> = {};
  for (const name in value) result[name] = plain(value[name as keyof typeof value]);
  return result;
}

function policy({ terminalIds, applications }: LocalKeyPolicy): unknown {
  const id = (bytes: Uint8Array): unknown => (equal(bytes, PLATFORM) ? PLATFORM_WORD : bytes);
  return {
    terminalIds,
    applications: applications?.map((pair) => ({
      terminalAppId: id(pair.terminalAppId),
      uiccAppId: id(pair.uiccAppId),
    })),
  };
}

/** A file with more records than this is written as those that differ from the template's. */
const MAX_LISTED_RECORDS = 10;

function content(path: string, { records, recordLength }: Content, profile: Profile): unknown {
  const definition = profile.tree.find(path)?.definition;
  if (definition?.structure === "ber-tlv") return records;
  if (definition?.structure === "transparent") return padded(records[0], recordLength);
  const first = records.length > MAX_LISTED_RECORDS ? definition?.first?.(profile) : undefined;
  if (first?.recordLength !== recordLength || first.records.length !== records.length) {
    return records.map((record) => padded(record, recordLength));
  }
  return Object.fromEntries(
    records.flatMap((record, i) => (equal(record, trimmed(first.records[i])) ? [] : [[i + 1, record]])),
  );
}

function code({ value, triesLeft, maxTries }: Code, usualTries: number): object {
  return { value, triesLeft, maxTries: maxTries === usualTries ? undefined : maxTries };
}

/** What is as usual is left out. */
function pinFields(pin: Pin): object {
  return {
    ...code(pin, CODE_KINDS.pin.tries),
    mayDisable: pin.mayDisable && undefined,
    replacedByUniversalPin: pin.replacedByUniversalPin || undefined,
  };
}

function pins(all: readonly Pin[]): object {
  const fields: Record<string, unknown> = {};
  const otherPins: Record<string, object> = {};
  for (const pin of all) {
    const { reference, directory, enabled } = pin;
    const puk = pin.puk && code(pin.puk, CODE_KINDS.puk.tries);
    if (reference === KEY_REFERENCE.pin && !directory)
      Object.assign(fields, { pinEnabled: enabled, pin: pinFields(pin), puk });
    else if (reference === KEY_REFERENCE.adm && !directory) fields.adm = pinFields(pin);
    else
      otherPins[pinName(pin)] = { ...pinFields(pin), enabled: isAdm(reference) ? undefined : enabled, puk };
  }
  return { ...fields, otherPins };
}

const unlessEmpty = <T>(list: readonly T[]): readonly T[] | undefined => (list.length > 0 ? list : undefined);

/** The lines of these fields in the document. */
const linesOf = (fields: object): string => JSON.stringify(plain(fields), undefined, 2).slice(2, -2);

// Each authentication stores the card, and changes neither its profile nor its PINs.
const pinLines = rememberLast((all: readonly Pin[]) => linesOf(pins(all)));
const profileLines = rememberLast((profile: Profile) => {
  const { template, extraFiles, removedFiles } = profile.layout;
  const { algorithm, k, opc, op, resLength, macLength, ckLength, ikLength, keccakIterations } =
    profile.credentials;
  const { milenageR, milenageC, gsmAlgorithm, gsmKey } = profile.credentials;
  return linesOf({
    format: FORMAT,
    version: VERSION,
    template,
    ...profile,
    layout: undefined,
    tree: undefined,
    credentials: {
      algorithm,
      k,
      opc,
      op,
      resLength,
      milenageR,
      milenageC,
      macLength,
      ckLength,
      ikLength,
      keccakIterations,
      gsmAlgorithm,
      gsmKey,
    },
    localKeyPolicy: policy(profile.localKeyPolicy),
    extraFiles,
    removedFiles,
  });
});

export function writeDocument(state: CardState): string {
  const { profile, sqn, usim, isim, localKeys, spentKeys } = state;
  const files: Record<string, unknown> = {};
  for (const path in state.files) files[path] = content(path, state.files[path], profile);
  const parts = [
    profileLines(profile),
    pinLines(state.pins),
    `  "sqn": "${hex(fromUint(sqn.highest, 6))}"`,
    `  "sqnSlots": [${sqn.slots.join(", ")}]`,
    linesOf({
      files,
      deactivated: unlessEmpty(state.deactivated),
      lastSelected: unlessEmpty(state.lastSelected.filter((name) => hasTwin(state, name))),
      suspended: state.suspended,
      usim,
      isim,
      localKeys,
      spentKeys,
      wim: state.wim,
    }),
  ];
  return `{\n${parts.join(",\n")}\n}\n`;
}

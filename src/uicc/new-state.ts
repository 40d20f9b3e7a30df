// A card as it leaves the factory.
import { EF_ARR, EF_DIR, type FileDeclaration } from "../apdu/files.js";
import { AID_PREFIX, applicationOf } from "../apdu/services.js";
import { concat, fromHex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import {
  checkIccid,
  checkImpi,
  checkImsi,
  guessMncLength,
  impiFromImsi,
  withCheckDigit,
} from "../gba/identities.js";
import { SUBSCRIBER_DEFAULTS } from "../gba/subscriber.js";
import { quote } from "../core/text.js";
import { algorithmFor, withOpc } from "../crypto/credentials.js";
import { newCodes } from "./codes.js";
import { declareExtraFile } from "./extra-files.js";
import { FILES_BY_NAME, fileName, givenContent } from "./file-system.js";
import { type CardOptions, type CardSubscriber, HABIT_NAMES, MOST_SLOTS } from "./options.js";
import { sqnStateAt } from "./sqn.js";
import type { CardState, Content, GbaState, Profile } from "./state.js";

const AID_END = fromHex("ffffffff8900000100");
const USIM_ONLY = { usim: concat(AID_PREFIX.usim, AID_END) };
const USIM_AND_ISIM = { ...USIM_ONLY, isim: concat(AID_PREFIX.isim, AID_END) };

const NONE: readonly never[] = [];
const NOTHING = {};
const NO_GBA_KEYS: GbaState = { bootstrap: undefined, nafKeys: NONE };

const DEFAULT_SLOTS = { naf: 8, localKey: 8, spentKey: 256 } as const;
/** With its tag and length, the name must fit a record of EF_NAFKCA. */
export const KEY_CENTER_FORM = /^[\w.-]{1,252}$/;

/** 89 for telecommunications, the IMSI, and a check digit. A short IMSI gets a prefix of its own length. */
export function iccidFromImsi(imsi: string): string {
  return withCheckDigit(`89${15 - imsi.length}${imsi.padStart(15, "0")}`);
}

function badOption(message: string): InputError {
  return new InputError("bad-card-option", message, {
    hint: "The card's options are listed in docs/card.md.",
  });
}

function whole(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw badOption(`${name} must be a whole number from ${least} to ${most}`);
}

function oneOf<Choice>(name: string, value: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw badOption(`${name} must be one of ${choices.join(", ")}`);
}

function orRefuse<T extends object>(name: string, result: T | string): T {
  if (typeof result === "string") throw badOption(`${name} ${result}`);
  return result;
}

function givenFiles(options: CardOptions): Pick<CardState, "files"> & Pick<Profile, "extraFiles"> {
  if (!options.files && !options.extraFiles) return { files: NOTHING, extraFiles: NONE };
  const files: Record<string, Content> = {};
  for (const [name, given] of Object.entries(options.files ?? {})) {
    const file = orRefuse(quote(name), FILES_BY_NAME.get(name) ?? "is not a file of this card");
    // Our FCPs point to the records of our own EF_ARR, which another card's would not match.
    if (file !== EF_ARR) files[name] = orRefuse(name, givenContent(file, given));
  }
  const extraFiles: FileDeclaration[] = [];
  for (const extra of options.extraFiles ?? []) {
    const name = `the extra file ${extra.id.toString(16)}`;
    const file = orRefuse(name, declareExtraFile(extraFiles, extra));
    files[fileName(extra.place, file)] = orRefuse(name, givenContent(file, extra.content));
    extraFiles.push(file);
  }
  return { files, extraFiles };
}

function aidsOf({ files, isim }: CardOptions): Profile["aids"] {
  const directory = files?.[fileName("mf", EF_DIR)];
  if (!directory || directory instanceof Uint8Array) return isim === false ? USIM_ONLY : USIM_AND_ISIM;
  const aids = directory.flatMap((record) => EF_DIR.codec.decode(record)?.aid ?? []);
  const [usimAid, isimAid] = ["usim", "isim"].map((name) => aids.find((aid) => applicationOf(aid) === name));
  return { usim: usimAid ?? USIM_ONLY.usim, isim: isim === false ? undefined : isimAid };
}

function newProfile(
  subscriber: CardSubscriber,
  options: CardOptions,
  extraFiles: Profile["extraFiles"],
): Profile {
  const imsi = checkImsi(subscriber.imsi);
  const mncLength = oneOf("mncLength", subscriber.mncLength ?? guessMncLength(imsi), [2, 3] as const);
  const { impi, iccid } = subscriber;
  const { keyCenter, habits = NONE } = options;
  const credentials = withOpc(subscriber.credentials);
  oneOf("algorithm", credentials.algorithm, ["milenage", "tuak", "xor"]);
  algorithmFor(credentials);
  if (keyCenter !== undefined && !KEY_CENTER_FORM.test(keyCenter)) {
    throw badOption(`the Key Center's name ${quote(keyCenter)} is not a host name`);
  }
  for (const habit of habits) oneOf("a habit", habit, HABIT_NAMES);
  return {
    imsi,
    mncLength,
    iccid: iccid === undefined ? iccidFromImsi(imsi) : checkIccid(iccid),
    impi: impi === undefined || impi === impiFromImsi(imsi, mncLength) ? undefined : checkImpi(impi),
    credentials,
    gba: oneOf("gba", subscriber.gba ?? SUBSCRIBER_DEFAULTS.gba, ["u", "me"]),
    macHash: oneOf("macHash", subscriber.macHash ?? SUBSCRIBER_DEFAULTS.macHash, ["sha1", "sha256"]),
    keySchedule: oneOf("keySchedule", subscriber.keySchedule ?? SUBSCRIBER_DEFAULTS.keySchedule, [
      "published",
      "split",
    ]),
    protocol: oneOf("protocol", options.protocol ?? "t0", ["t0", "t1"]),
    aids: aidsOf(options),
    gsmContext: options.gsmContext ?? true,
    nafSlots: whole("nafSlots", options.nafSlots ?? DEFAULT_SLOTS.naf, 1, MOST_SLOTS),
    localKeySlots: whole("localKeySlots", options.localKeySlots ?? DEFAULT_SLOTS.localKey, 1, MOST_SLOTS),
    spentKeySlots: DEFAULT_SLOTS.spentKey,
    keyCenter,
    habits,
    localKeyPolicy: options.localKeyPolicy ?? NOTHING,
    extraFiles,
  };
}

export function newState(subscriber: CardSubscriber, options: CardOptions): CardState {
  const { files, extraFiles } = givenFiles(options);
  return {
    files,
    profile: newProfile(subscriber, options, extraFiles),
    sqn: sqnStateAt(whole("sqn", subscriber.sqn ?? SUBSCRIBER_DEFAULTS.sqn, 0, 2 ** 48 - 1)),
    codes: newCodes(options),
    usim: NO_GBA_KEYS,
    isim: NO_GBA_KEYS,
    localKeys: NONE,
    spentKeys: NONE,
    revision: 0,
  };
}

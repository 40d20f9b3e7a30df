// A card as it leaves the factory. Its options are put into the form of a card file, and checked by the same rules.
import { AID_PREFIX, applicationOf } from "../apdu/services.js";
import { decodeTlvs, findTlv } from "../apdu/tlv.js";
import { EMPTY, concat, fromHex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { Field, type Origin } from "../core/field.js";
import { checkImsi, guessMncLength, impiFromImsi, withCheckDigit } from "../gba/identities.js";
import { SUBSCRIBER_DEFAULTS } from "../gba/subscriber.js";
import { readFiles } from "./document/read-files.js";
import { CODE_KINDS, DEFAULT_PIN2, readPins } from "./document/read-pins.js";
import { PROFILE_FIELDS, readProfile } from "./document/read-profile.js";
import { extraFilePath, extraFileProblem } from "./extra-files.js";
import type { CardOptions, CardSubscriber } from "./options.js";
import { sqnStateAt } from "./sqn.js";
import type { CardState, GbaState, Pin, Profile } from "./state.js";
import { NEW_CARD_TEMPLATE } from "./templates/index.js";

const AID_END = fromHex("ffffffff8900000100");
const USIM_ONLY = { usim: concat(AID_PREFIX.usim, AID_END) };
const USIM_AND_ISIM = { ...USIM_ONLY, isim: concat(AID_PREFIX.isim, AID_END) };

const NONE: readonly never[] = [];
const NO_GBA_KEYS: GbaState = { bootstrap: undefined, nafKeys: NONE };

const DEFAULT_SLOTS = { naf: 8, localKey: 8, spentKey: 256 } as const;

const OPTIONS: Origin = {
  fromProgram: true,
  refuse: (problem) =>
    new InputError("bad-card-option", problem, {
      hint: "The card's options are listed in docs/reference/card.md.",
    }),
};

/** 89 for telecommunications, the IMSI, and a check digit. A short IMSI gets a prefix of its own length. */
export function iccidFromImsi(imsi: string): string {
  return withCheckDigit(`89${15 - imsi.length}${imsi.padStart(15, "0")}`);
}

function givenFiles({ files, extraFiles }: CardOptions): { files?: object; extraFiles?: object } {
  if (!files && !extraFiles) return {};
  // Our FCPs point to the records of our own EF_ARR, which another card's would not match.
  const contents = Object.entries(files ?? {}).filter(([path]) => !path.endsWith("/EF_ARR"));
  const definitions = extraFiles?.map((extra, i): [string, object] => {
    const problem = extraFileProblem(extraFiles.slice(0, i), extra);
    if (problem) throw OPTIONS.refuse(`the extra file ${extra.id.toString(16)} ${problem}`);
    const { read = "pin", update = "adm" } = extra.access ?? {};
    contents.push([extraFilePath(extra), extra.content]);
    return [extraFilePath(extra), { sfi: extra.sfi, read, update }];
  });
  return { files: Object.fromEntries(contents), extraFiles: definitions && Object.fromEntries(definitions) };
}

function aidsOf({ files, isim }: CardOptions): Profile["aids"] {
  const directory = files?.["mf/EF_DIR"];
  if (!directory || directory instanceof Uint8Array) return isim === false ? USIM_ONLY : USIM_AND_ISIM;
  // Only the AID matters here, so a record need not decode as a whole.
  const aids = directory.flatMap(
    (record) => findTlv(decodeTlvs(findTlv(decodeTlvs(record), 0x61) ?? EMPTY), 0x4f) ?? [],
  );
  const [usimAid, isimAid] = ["usim", "isim"].map((name) => aids.find((aid) => applicationOf(aid) === name));
  return { usim: usimAid ?? USIM_ONLY.usim, isim: isim === false ? undefined : isimAid };
}

const CODE_OPTIONS = [
  ["pin", "PIN", CODE_KINDS.pin],
  ["puk", "PUK", CODE_KINDS.puk],
  ["adm", "ADM", CODE_KINDS.any],
  ["pin2", "PIN2", CODE_KINDS.pin],
  ["puk2", "PUK2", CODE_KINDS.puk],
] as const;

/** Of all the cards that were given no code. */
let defaultPins: readonly Pin[] | undefined;

function newPins(options: CardOptions, { tree }: Profile): readonly Pin[] {
  const { pinEnabled = options.pin !== undefined } = options;
  const isDefault = !pinEnabled && CODE_OPTIONS.every(([name]) => options[name] === undefined);
  if (isDefault && defaultPins) return defaultPins;
  const [
    pin = "1234",
    puk = "12345678",
    adm = "88888888",
    pin2 = DEFAULT_PIN2.value,
    puk2 = DEFAULT_PIN2.puk.value,
  ] = CODE_OPTIONS.map(([name, title, { form, rule }]) => {
    const value = options[name];
    if (value === undefined || form.test(value)) return value?.toString();
    throw new InputError("bad-pin", `the ${title} must be ${rule}`);
  });
  const given = {
    pinEnabled,
    pin: { value: pin },
    puk: { value: puk },
    adm: { value: adm },
    otherPins: { "81": { ...DEFAULT_PIN2, value: pin2, puk: { value: puk2 } } },
  };
  const pins = readPins(
    new Field(given, OPTIONS).fields("pinEnabled", "pin", "puk", "adm", "otherPins"),
    tree,
  );
  if (isDefault) defaultPins = pins;
  return pins;
}

export function newState(subscriber: CardSubscriber, options: CardOptions): CardState {
  const imsi = checkImsi(subscriber.imsi);
  const mncLength = subscriber.mncLength ?? guessMncLength(imsi);
  const { files, extraFiles } = givenFiles(options);
  const given = {
    template: NEW_CARD_TEMPLATE,
    imsi,
    mncLength,
    iccid: subscriber.iccid ?? iccidFromImsi(imsi),
    impi: subscriber.impi && subscriber.impi === impiFromImsi(imsi, mncLength) ? undefined : subscriber.impi,
    msisdn: options.msisdn,
    credentials: subscriber.credentials,
    gba: subscriber.gba ?? SUBSCRIBER_DEFAULTS.gba,
    macHash: subscriber.macHash ?? SUBSCRIBER_DEFAULTS.macHash,
    keySchedule: subscriber.keySchedule ?? SUBSCRIBER_DEFAULTS.keySchedule,
    protocol: options.protocol ?? "t0",
    aids: aidsOf(options),
    gsmContext: options.gsmContext ?? true,
    nafSlots: options.nafSlots ?? DEFAULT_SLOTS.naf,
    localKeySlots: options.localKeySlots ?? DEFAULT_SLOTS.localKey,
    spentKeySlots: DEFAULT_SLOTS.spentKey,
    keyCenter: options.keyCenter,
    habits: options.habits,
    localKeyPolicy: options.localKeyPolicy,
    extraFiles,
    files,
  };
  const fields = new Field(given, OPTIONS).fields(...PROFILE_FIELDS);
  const profile = readProfile(fields);
  const sqn = new Field(subscriber.sqn ?? SUBSCRIBER_DEFAULTS.sqn, OPTIONS, "sqn").integer(0, 2 ** 48 - 1);
  return {
    files: readFiles(fields.files, profile),
    profile,
    sqn: sqnStateAt(sqn),
    pins: newPins(options, profile),
    deactivated: NONE,
    lastSelected: NONE,
    suspended: undefined,
    usim: NO_GBA_KEYS,
    isim: NO_GBA_KEYS,
    localKeys: NONE,
    spentKeys: NONE,
    revision: 0,
  };
}

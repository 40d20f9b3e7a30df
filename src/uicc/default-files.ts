// What each file holds until it is written. A card file leaves these out, so they are part of its format.
import type { Access } from "../apdu/file-codecs.js";
import * as ef from "../apdu/files.js";
import { APPLICATIONS, SERVICES } from "../apdu/services.js";
import { EMPTY } from "../core/bytes.js";
import { domainOf, impiFromImsi } from "../gba/identities.js";
import { rememberLast } from "../core/remember.js";
import type { Content, Profile } from "./state.js";

/** The records of each EF_ARR. */
const ACCESS_RULES: readonly Access[] = [
  { read: "always", update: "adm" },
  { read: "always", update: "never" },
  { read: "always", update: "pin" },
  { read: "pin", update: "adm" },
  { read: "pin", update: "pin" },
];

/** The record of its directory's EF_ARR that a file's FCP points to, or 0 if there is none. */
export function ruleRecordOf(access: Access): number {
  return 1 + ACCESS_RULES.findIndex(({ read, update }) => read === access.read && update === access.update);
}

/** The most that one short APDU can write, and the most that a record may have. */
export const LONGEST_RECORD = 255;

function content(leastLength: number, ...records: Uint8Array[]): Content {
  return { recordLength: Math.max(leastLength, ...records.map(({ length }) => length)), records };
}

const ARR = content(32, ...ACCESS_RULES.map((rule) => ef.EF_ARR.codec.encode(rule)));
const PL = content(10, ef.EF_PL.codec.encode(["en"]));
/** 60 mA, and 5 seconds for any command. */
const UMPC = content(5, Uint8Array.of(60, 5, 0, 0, 0));
const GBABP = content(LONGEST_RECORD, EMPTY);
const SMALL_GBABP = content(64, EMPTY);
const emptyNafList = rememberLast((slots: number) =>
  content(LONGEST_RECORD, ...new Array<Uint8Array>(slots).fill(EMPTY)),
);

/** A table that is long enough for ADM to switch on any service that the card knows. */
function serviceTable(length: number, services: number[]): Content {
  const table = new Uint8Array(length);
  table.set(ef.EF_UST.codec.encode(services));
  return content(length, table);
}

const { usim, isim } = SERVICES;
const GSM = [usim.gsmAccess, usim.gsmContext];
const GBA = [usim.gba, usim.localKeys];
const USTS = [[], GSM, GBA, [...GSM, ...GBA]].map((services) => serviceTable(12, services));
const ISTS = [[], [isim.gba, isim.localKeys]].map((services) => serviceTable(1, services));

const offersGba = ({ gba, habits }: Profile): boolean => gba === "u" && !habits.includes("gba-off");

export function impiOf({ impi, imsi, mncLength }: Profile): string {
  return impi ?? impiFromImsi(imsi, mncLength);
}

function identity(profile: Profile, text: (impi: string) => string): Uint8Array {
  return profile.habits.includes("blank-impi") ? EMPTY : ef.EF_IMPI.codec.encode(text(impiOf(profile)));
}

/** A public identity that does not fit a record is left out. */
function publicIdentity(profile: Profile): Uint8Array {
  const record = identity(profile, (impi) => `sip:${impi}`);
  return record.length > LONGEST_RECORD ? EMPTY : record;
}

function directory({ aids }: Profile): Content {
  const records = APPLICATIONS.flatMap((name) => {
    const aid = aids[name];
    return aid ? [ef.EF_DIR.codec.encode({ aid, label: name.toUpperCase() })] : [];
  });
  return content(38, ...records);
}

const DEFAULTS = new Map<ef.FileDeclaration, (profile: Profile, place: ef.Place) => Content>([
  [ef.EF_DIR, directory],
  [ef.EF_ICCID, ({ iccid }) => content(10, ef.EF_ICCID.codec.encode(iccid))],
  [ef.EF_PL, () => PL],
  [ef.EF_ARR, () => ARR],
  [ef.EF_UMPC, () => UMPC],
  [ef.EF_IMSI, ({ imsi }) => content(9, ef.EF_IMSI.codec.encode(imsi))],
  [
    ef.EF_AD,
    ({ mncLength }, place) =>
      content(3, ef.EF_AD.codec.encode({ mode: 0, mncLength: place === "usim" ? mncLength : undefined })),
  ],
  [ef.EF_UST, (profile) => USTS[(offersGba(profile) ? 2 : 0) + (profile.gsmContext ? 1 : 0)]],
  [ef.EF_IST, (profile) => ISTS[offersGba(profile) ? 1 : 0]],
  [
    ef.EF_IMPI,
    (profile) =>
      content(
        128,
        identity(profile, (impi) => impi),
      ),
  ],
  [ef.EF_DOMAIN, (profile) => content(128, identity(profile, domainOf))],
  [ef.EF_IMPU, (profile) => content(128, publicIdentity(profile), EMPTY)],
  [ef.EF_GBABP, ({ habits }) => (habits.includes("small-gbabp") ? SMALL_GBABP : GBABP)],
  [ef.EF_GBANL, ({ nafSlots }) => emptyNafList(nafSlots)],
  [
    ef.EF_NAFKCA,
    ({ keyCenter }) => content(128, keyCenter ? ef.EF_NAFKCA.codec.encode(keyCenter) : EMPTY, EMPTY),
  ],
]);

export function defaultContent(profile: Profile, place: ef.Place, file: ef.FileDeclaration): Content {
  return DEFAULTS.get(file)?.(profile, place) ?? content(1, EMPTY);
}

// The files of the template "subscription-1" that depend on the subscriber. It is released, so none of this changes.
// The bytes are made here and not by the catalogue, which may change and which takes long to load.
import { encodeServices } from "../../apdu/services.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { EMPTY, concat, fromUint, utf8 } from "../../core/bytes.js";
import { domainOf, iccidBytes, toSwappedBcd } from "../../gba/identities.js";
import { rememberLast } from "../../core/remember.js";
import { LONGEST_RECORD } from "../files/content.js";
import type { Settings } from "../settings.js";
import { impiOf } from "../state.js";
import type { Content } from "../files/tree.js";
import { content } from "./rows.js";

export function applications({ aids }: Settings): Content {
  const records = Object.entries(aids).flatMap(([name, aid]) =>
    aid ? [encodeTlv(0x61, encodeTlv(0x4f, aid), encodeTlv(0x50, utf8(name.toUpperCase())))] : [],
  );
  return content(43, records, Math.max(1, records.length));
}

export const iccid = (profile: Settings): Content => content(10, [iccidBytes(profile.iccid)]);

export function imsi({ imsi: digits }: Settings): Content {
  const length = (digits.length >> 1) + 1;
  return content(9, [concat([length], toSwappedBcd((digits.length % 2 ? "9" : "1") + digits, length))]);
}

export const administrativeData = ({ mncLength }: Settings): Content =>
  content(4, [Uint8Array.of(0, 0, 0, mncLength)]);

/** The last digit of the IMSI, which spreads subscribers evenly over the ten ordinary classes. */
export const accessClass = (profile: Settings): Content =>
  content(2, [fromUint(1 << Number(profile.imsi.at(-1)), 2)]);

const INTERNATIONAL_NUMBER = 0x91;

export function ownNumbers({ msisdn }: Settings): Content {
  if (!msisdn) return content(34, [], 6);
  const digits = toSwappedBcd(msisdn, Math.ceil(msisdn.length / 2));
  const noName = new Uint8Array(20).fill(0xff);
  return content(34, [concat(noName, [1 + digits.length, INTERNATIONAL_NUMBER], digits)], 6);
}

function serviceTable(length: number, services: readonly number[]): Content {
  const table = new Uint8Array(length);
  table.set(encodeServices(services));
  return content(length, [table]);
}

const offersGba = ({ gba, habits }: Settings): boolean => gba === "u" && !habits.includes("gba-off");

// prettier-ignore
const USIM_SERVICES = [
  2, 3, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 33, 34, 35, 42, 43, 44, 45,
  46, 47, 48, 49, 51, 71, 73, 74, 85, 122, 123, 124,
];
const [GSM_SERVICES, GBA_SERVICES] = [
  [27, 38],
  [68, 76],
];
const USIM_TABLES = [[], GSM_SERVICES, GBA_SERVICES, [...GSM_SERVICES, ...GBA_SERVICES]].map((optional) =>
  serviceTable(20, [...USIM_SERVICES, ...optional]),
);
const ISIM_TABLES = [[1], [1, 2, 4]].map((services) => serviceTable(3, services));

export const usimServices = (profile: Settings): Content =>
  USIM_TABLES[2 * Number(offersGba(profile)) + Number(profile.gsmContext)];
export const isimServices = (profile: Settings): Content => ISIM_TABLES[Number(offersGba(profile))];

const tagged = (text: string): Uint8Array => encodeTlv(0x80, utf8(text));
const fitsRecord = ({ length }: Uint8Array): boolean => length <= LONGEST_RECORD;

/** The first records of one of the ISIM's identities, unless the card's habit is to leave them blank. */
function identities(profile: Settings, count: number, records: (impi: string) => Uint8Array[]): Content {
  return content(128, profile.habits.includes("blank-impi") ? [] : records(impiOf(profile)), count);
}

export const privateIdentity = (profile: Settings): Content =>
  identities(profile, 1, (impi) => [tagged(impi)]);
export const homeDomain = (profile: Settings): Content =>
  identities(profile, 1, (impi) => [tagged(domainOf(impi))]);

/** A handset takes the first identity as its default, so those of the number come first. */
export function publicIdentities(profile: Settings): Content {
  const { msisdn } = profile;
  return identities(profile, 8, (impi) => {
    const ofNumber = msisdn ? [`sip:+${msisdn}@${domainOf(impi)}`, `tel:+${msisdn}`] : [];
    return [...ofNumber, `sip:${impi}`].map(tagged).filter(fitsRecord);
  });
}

const FQDN = 0x00;

export function callServers(profile: Settings): Content {
  return content(
    128,
    [encodeTlv(0x80, [FQDN], utf8(`pcscf.${domainOf(impiOf(profile))}`))].filter(fitsRecord),
    8,
  );
}

const [ROOMY, TOO_SMALL] = [content(LONGEST_RECORD, [EMPTY]), content(64, [EMPTY])];
export const bootstrapParameters = ({ habits }: Settings): Content =>
  habits.includes("small-gbabp") ? TOO_SMALL : ROOMY;

const emptyNafList = rememberLast((slots: number) => content(LONGEST_RECORD, [], slots));
export const nafList = ({ nafSlots }: Settings): Content => emptyNafList(nafSlots);

export const keyCenters = ({ keyCenter }: Settings): Content =>
  content(128, keyCenter ? [tagged(keyCenter)] : [], 2);

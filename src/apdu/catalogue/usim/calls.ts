// Calls: their lists, timers and charges, and what is forwarded or waiting.
import { fromSwappedBcd, toSwappedBcd } from "../../../gba/identities.js";
import {
  type Codec,
  asInteger,
  asObject,
  convert,
  diallingNumber,
  enumeration,
  fixedStruct,
  flags,
  gsmText,
  mustBe,
  neverBlank,
  optional,
  struct,
  trailing,
  uint,
} from "../../codecs/index.js";
import { malformed } from "../../malformed.js";
import { PIN, PIN2_WRITES, USER_WRITES, cyclic, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { DIALLING_FIELDS, recordNumber } from "./common.js";

const TIME = /^20(\d\d)-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d)(?:([+-])([01]\d):(00|15|30|45))?$/;
const twoDigits = (number: number): string => String(number).padStart(2, "0");
/** The zone counts quarters of an hour. This bit of its first digit is the minus sign. */
const WEST = 8;

/** TS 31.102 4.2.33, such as `2024-01-31T12:30:00+01:00`. A handset may leave the zone out. */
const callTime: Codec<string> = {
  size: 7,
  read(bytes, path) {
    const match = /^(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:([\da-f])(\d))?$/.exec(fromSwappedBcd(bytes));
    if (!match) throw malformed(path, "it is not a date and a time");
    const [, year, month, day, hour, minute, second, tens, units] = match;
    const local = `20${year}-${month}-${day}T${hour}:${minute}:${second}`;
    if (tens === undefined) return local;
    const quarters = 10 * (parseInt(tens, 16) % WEST) + Number(units);
    const sign = parseInt(tens, 16) & WEST ? "-" : "+";
    return `${local}${sign}${twoDigits(quarters >> 2)}:${twoDigits(15 * (quarters & 3))}`;
  },
  write(value, path) {
    const match = typeof value === "string" ? TIME.exec(value) : null;
    if (!match) throw mustBe(value, path, 'a time such as "2024-01-31T12:30:00+01:00"');
    const [sign, hours, minutes] = match.slice(7);
    const quarters = 4 * Number(hours) + Number(minutes) / 15;
    const zone = sign
      ? (Math.floor(quarters / 10) + (sign === "-" ? WEST : 0)).toString(16) + (quarters % 10)
      : "";
    return toSwappedBcd(match.slice(1, 7).join("") + zone, 7);
  },
};

const CALL = { ...DIALLING_FIELDS, time: optional(callTime), seconds: optional(uint(3)) };
const PHONEBOOK_LINK = {
  phonebook: optional(enumeration({ global: 0, local: 1 })),
  pbrRecord: recordNumber,
  adnRecord: recordNumber,
};

export const EF_ICI = cyclic({
  name: "EF_ICI",
  title: "Incoming calls",
  clause: "TS 31.102 4.2.33",
  in: ADF_USIM,
  id: 0x6f80,
  sfi: 0x14,
  size: 44,
  records: 10,
  service: 9,
  access: USER_WRITES,
  secret: false,
  codec: struct({ ...CALL, status: enumeration({ answered: 0, missed: 1 }), ...PHONEBOOK_LINK }),
  unused: { seconds: 0, status: "answered", phonebook: "local" },
  examples: {
    "038111f2ffffffffffffffffffff4210132103004000003001000105": {
      number: "112",
      time: "2024-01-31T12:30:00+01:00",
      seconds: 48,
      status: "missed",
      phonebook: "global",
      pbrRecord: 1,
      adnRecord: 5,
    },
  },
});

export const EF_OCI = cyclic({
  name: "EF_OCI",
  title: "Outgoing calls",
  clause: "TS 31.102 4.2.34",
  in: ADF_USIM,
  id: 0x6f81,
  sfi: 0x15,
  size: 43,
  records: 10,
  service: 8,
  access: USER_WRITES,
  secret: false,
  codec: struct({ ...CALL, ...PHONEBOOK_LINK }),
  unused: { seconds: 0, phonebook: "local" },
  examples: {
    "038111f2ffffffffffffffffffff42101321030049000030ffffff": {
      number: "112",
      time: "2024-01-31T12:30:00-03:30",
      seconds: 48,
    },
    ["ff".repeat(21) + "00000001ffff"]: { seconds: 0, phonebook: "local" },
  },
});

/** The operator chooses whether the PIN or PIN2 resets a meter. */
const METER_ACCESS = { ...PIN2_WRITES, increase: PIN } as const;

const TIMER = {
  in: ADF_USIM,
  size: 3,
  records: 1,
  access: METER_ACCESS,
  secret: false,
  codec: neverBlank(fixedStruct({ seconds: uint(3) })),
  examples: { "000030": { seconds: 48 } },
};

export const EF_ICT = cyclic({
  ...TIMER,
  name: "EF_ICT",
  title: "Incoming call timer",
  clause: "TS 31.102 4.2.35",
  id: 0x6f82,
  service: 9,
});

export const EF_OCT = cyclic({
  ...TIMER,
  name: "EF_OCT",
  title: "Outgoing call timer",
  clause: "TS 31.102 4.2.36",
  id: 0x6f83,
  service: 8,
});

const UNITS = {
  in: ADF_USIM,
  size: 3,
  service: 13,
  secret: false,
  codec: neverBlank(fixedStruct({ units: uint(3) })),
  examples: { "000030": { units: 48 }, ffffff: { units: 16777215 } },
};

export const EF_ACM = cyclic({
  ...UNITS,
  name: "EF_ACM",
  title: "Accumulated call meter",
  clause: "TS 31.102 4.2.9",
  id: 0x6f39,
  sfi: 0x1c,
  records: 20,
  access: METER_ACCESS,
});

/** With 0 units there is no limit. */
export const EF_ACMMAX = transparent({
  ...UNITS,
  name: "EF_ACMmax",
  title: "Limit of the call meter",
  clause: "TS 31.102 4.2.7",
  id: 0x6f37,
  access: PIN2_WRITES,
});

/** A unit costs `eppu` times ten to the power of `exponent`. */
const price = convert(fixedStruct({ high: uint(), low: uint() }), {
  read: ({ high, low }) => ({
    eppu: (high << 4) | (low & 0x0f),
    exponent: low & 0x10 ? 0 - (low >> 5) : low >> 5,
  }),
  write(value, path) {
    const fields = asObject(value, path, ["eppu", "exponent"]);
    const eppu = asInteger(fields.eppu, `${path}.eppu`, 0xfff);
    const exponent = asInteger(fields.exponent, `${path}.exponent`, 7, -7);
    return { high: eppu >> 4, low: (Math.abs(exponent) << 5) | (exponent < 0 ? 0x10 : 0) | (eppu & 0x0f) };
  },
});

export const EF_PUCT = transparent({
  name: "EF_PUCT",
  title: "Price of a unit",
  clause: "TS 31.102 4.2.13",
  in: ADF_USIM,
  id: 0x6f41,
  size: 5,
  service: 13,
  access: PIN2_WRITES,
  secret: false,
  codec: struct({ currency: optional(gsmText(3)), price }),
  first: { price: { eppu: 0, exponent: 0 } },
  examples: {
    "4555521253": { currency: "EUR", price: { eppu: 0x123, exponent: -2 } },
    ffffff0000: { price: { eppu: 0, exponent: 0 } },
  },
});

const MAILBOXES = {
  voicemail: uint(),
  fax: uint(),
  email: uint(),
  other: uint(),
  videomail: trailing(optional(uint())),
};

/** Each field is a record of EF_MBDN, or 0 for none. */
export const EF_MBI = linearFixed({
  name: "EF_MBI",
  title: "Mailbox identifiers",
  clause: "TS 31.102 4.2.62",
  in: ADF_USIM,
  id: 0x6fc9,
  size: 4,
  records: 4,
  service: 47,
  access: USER_WRITES,
  secret: false,
  codec: struct(MAILBOXES),
  first: [{ voicemail: 1, fax: 0, email: 0, other: 0 }],
  unused: { voicemail: 0, fax: 0, email: 0, other: 0 },
  examples: {
    "01020000": { voicemail: 1, fax: 2, email: 0, other: 0 },
    "0100000003": { voicemail: 1, fax: 0, email: 0, other: 0, videomail: 3 },
  },
});

/** `waiting` names the indicators that are on. The other fields count messages. */
export const EF_MWIS = linearFixed({
  name: "EF_MWIS",
  title: "Messages waiting",
  clause: "TS 31.102 4.2.63",
  in: ADF_USIM,
  id: 0x6fca,
  size: 5,
  records: 4,
  service: 48,
  access: USER_WRITES,
  secret: false,
  codec: struct({ waiting: flags(...Object.keys(MAILBOXES)), ...MAILBOXES }),
  unused: { waiting: [], voicemail: 0, fax: 0, email: 0, other: 0 },
  examples: { "0503000100": { waiting: ["voicemail", "email"], voicemail: 3, fax: 0, email: 1, other: 0 } },
});

export const EF_CFIS = linearFixed({
  name: "EF_CFIS",
  title: "Call forwarding status",
  clause: "TS 31.102 4.2.64",
  in: ADF_USIM,
  id: 0x6fcb,
  size: 16,
  records: 4,
  service: 49,
  access: USER_WRITES,
  secret: false,
  codec: struct({
    profile: uint(),
    forwarded: flags("voice", "fax", "data", "sms", "bearerServices"),
    number: diallingNumber,
    capabilityRecord: recordNumber,
    extensionRecord: recordNumber,
  }),
  first: [1, 2, 3, 4].map((profile) => ({ profile, forwarded: [] })),
  examples: { "010104912143f5ffffffffffffffffff": { profile: 1, forwarded: ["voice"], number: "+12345" } },
});

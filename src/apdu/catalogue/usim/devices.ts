// What ties a card to certain handsets, and what those may do.
import {
  bcdDigits,
  bitNumbers,
  fixedStruct,
  gsmText,
  list,
  optional,
  optionalTag,
  paddedHex,
  plmn,
  reserved,
  struct,
  tlvObject,
} from "../../codecs/index.js";
import {
  ADM,
  OPERATOR_WRITES,
  PIN2_WRITES,
  PUBLIC,
  USER_WRITES,
  cyclic,
  linearFixed,
  transparent,
} from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { recordNumber } from "./common.js";

const GROUP_IDENTIFIER = {
  in: ADF_USIM,
  size: 10,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ identifier: paddedHex() }),
  examples: { ba01ffff: { identifier: "ba01" } },
};

export const EF_GID1 = transparent({
  ...GROUP_IDENTIFIER,
  name: "EF_GID1",
  title: "Group identifier, level 1",
  clause: "TS 31.102 4.2.10",
  id: 0x6f3e,
  service: 17,
});

export const EF_GID2 = transparent({
  ...GROUP_IDENTIFIER,
  name: "EF_GID2",
  title: "Group identifier, level 2",
  clause: "TS 31.102 4.2.11",
  id: 0x6f3f,
  service: 18,
});

/** The numbers of the services that are enabled. `service-names.ts` has their names. */
export const EF_EST = transparent({
  name: "EF_EST",
  title: "Enabled services table",
  clause: "TS 31.102 4.2.47",
  in: ADF_USIM,
  id: 0x6f56,
  sfi: 0x05,
  size: 9,
  service: [2, 6, 34, 35],
  access: PIN2_WRITES,
  secret: false,
  codec: bitNumbers(),
  first: [],
  examples: { "05": [1, 3], "0000": [] },
});

const controlKey = optional(bcdDigits(4));
const lockCode = optional(bcdDigits(1));

export const EF_DCK = transparent({
  name: "EF_DCK",
  title: "Keys that unlock a handset",
  clause: "TS 31.102 4.2.49",
  in: ADF_USIM,
  id: 0x6f2c,
  size: 16,
  service: 36,
  access: USER_WRITES,
  secret: true,
  codec: struct({
    network: controlKey,
    networkSubset: controlKey,
    serviceProvider: controlKey,
    corporate: controlKey,
  }),
  examples: { "21436587ffffffffffffffff11112222": { network: "12345678", corporate: "11112222" } },
});

export const EF_CNL = transparent({
  name: "EF_CNL",
  title: "Co-operative networks",
  clause: "TS 31.102 4.2.50",
  in: ADF_USIM,
  id: 0x6f32,
  size: 24,
  service: 37,
  access: OPERATOR_WRITES,
  secret: false,
  codec: list(
    optional(fixedStruct({ plmn, networkSubset: lockCode, serviceProvider: lockCode, corporate: lockCode })),
  ),
  examples: { "42f61821ff43ffffffffffff": [{ plmn: "246-81", networkSubset: "12", corporate: "34" }] },
});

/** The bits of a TERMINAL PROFILE, counted from 1, that only the modem may provide. Annex E suggests these. */
export const EF_UFC = transparent({
  name: "EF_UFC",
  title: "Toolkit facility control",
  clause: "TS 31.102 4.2.93",
  in: ADF_USIM,
  id: 0x6fe6,
  size: 30,
  access: PUBLIC,
  secret: false,
  codec: bitNumbers(),
  first: [8, 10, 11, 12, 13, 22, 23, 31, 32, 34, 35, 36, 37, 45, 48, 64, 67, 141, 142, 143, 144, 183, 240],
  examples: { "801e": [8, 10, 11, 12, 13] },
});

const PAIRING_ACCESS = { read: ADM, update: ADM } as const;
const imeiRange = fixedStruct({ from: bcdDigits(8), to: bcdDigits(8) });

export const EF_IAL = linearFixed({
  name: "EF_IAL",
  title: "Devices that the card may pair with",
  clause: "TS 31.102 4.2.100",
  in: ADF_USIM,
  id: 0x6ff0,
  size: 18,
  records: 4,
  service: 102,
  access: PAIRING_ACCESS,
  secret: false,
  codec: tlvObject({ imei: optionalTag(0x80, imeiRange), imeisv: optionalTag(0x81, imeiRange) }),
  examples: {
    "801094104502000000f094104502999999f0": { imei: { from: "490154200000000", to: "490154209999990" } },
  },
});

/** `status` is OK or KO. `deviceRecord` is a record of EF_IPD. */
export const EF_IPS = cyclic({
  name: "EF_IPS",
  title: "Results of pairing",
  clause: "TS 31.102 4.2.101",
  in: ADF_USIM,
  id: 0x6ff1,
  size: 4,
  records: 100,
  service: 102,
  access: PUBLIC,
  secret: false,
  codec: struct({ status: optional(gsmText(2)), deviceRecord: recordNumber, rfu: reserved("ff") }),
  examples: { "4f4b01ff": { status: "OK", deviceRecord: 1 } },
});

export const EF_IPD = linearFixed({
  name: "EF_IPD",
  title: "Devices that tried to pair",
  clause: "TS 31.102 4.2.102",
  in: ADF_USIM,
  id: 0x6ff2,
  size: 10,
  records: 4,
  service: 102,
  access: PAIRING_ACCESS,
  secret: false,
  codec: tlvObject({ imei: optionalTag(0x80, bcdDigits()), imeisv: optionalTag(0x81, bcdDigits()) }),
  examples: { "800894104502237315f8": { imei: "490154203237518" } },
});

// Which networks a handset looks for, and how it may use them.
import {
  type TlvField,
  asInteger,
  asList,
  boolean,
  convert,
  enumeration,
  fixedStruct,
  flags,
  hexBytes,
  list,
  optional,
  optionalTag,
  plmn,
  repeatedTag,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, PUBLIC, USER_WRITES, homePlmn, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { accessTechnologies, plmnList, plmnsWithTechnology } from "./common.js";

const SELECTOR = {
  in: ADF_USIM,
  size: 60,
  secret: false,
  codec: plmnsWithTechnology,
  first: [],
  examples: {
    "42f618c080ffffff00001300620800ffffff0000": [
      { plmn: "246-81", technologies: ["eutran", "utran", "gsm"] },
      null,
      { plmn: "310-260", technologies: ["ngRan"] },
    ],
    ffffff0000: [],
  },
};

export const EF_PLMNWACT = transparent({
  ...SELECTOR,
  name: "EF_PLMNwAcT",
  title: "The user's preferred networks",
  clause: "TS 31.102 4.2.5",
  id: 0x6f60,
  sfi: 0x0a,
  service: 20,
  access: USER_WRITES,
});

export const EF_OPLMNWACT = transparent({
  ...SELECTOR,
  name: "EF_OPLMNwAcT",
  title: "The operator's preferred networks",
  clause: "TS 31.102 4.2.53",
  id: 0x6f61,
  sfi: 0x11,
  service: 42,
  access: OPERATOR_WRITES,
});

export const EF_HPLMNWACT = transparent({
  ...SELECTOR,
  name: "EF_HPLMNwAcT",
  title: "The home network's access technologies",
  clause: "TS 31.102 4.2.54",
  id: 0x6f62,
  sfi: 0x13,
  service: 43,
  access: OPERATOR_WRITES,
  first: (subscription) => [
    { plmn: homePlmn(subscription), technologies: ["ngRan", "eutran", "utran", "gsm"] },
  ],
});

/** `interval` counts steps of 6 minutes, or of hours for an IoT device (TS 23.122). With 0 there is no search. */
export const EF_HPPLMN = transparent({
  name: "EF_HPPLMN",
  title: "Time between searches for a better network",
  clause: "TS 31.102 4.2.6",
  in: ADF_USIM,
  id: 0x6f31,
  sfi: 0x12,
  size: 1,
  mandatory: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ interval: uint() }),
  first: { interval: 10 },
  examples: { "05": { interval: 5 } },
});

export const EF_FPLMN = transparent({
  name: "EF_FPLMN",
  title: "Forbidden networks",
  clause: "TS 31.102 4.2.16",
  in: ADF_USIM,
  id: 0x6f7b,
  sfi: 0x0d,
  size: 12,
  mandatory: true,
  access: USER_WRITES,
  secret: false,
  codec: plmnList,
  examples: {
    ffffffffffff42f618ffffff: [null, null, "246-81"],
    "62f210130062ffffffffffff": ["262-01", "310-260"],
  },
});

export const EF_EHPLMN = transparent({
  name: "EF_EHPLMN",
  title: "Equivalent home networks",
  clause: "TS 31.102 4.2.84",
  in: ADF_USIM,
  id: 0x6fd9,
  sfi: 0x1d,
  size: 12,
  service: 71,
  access: OPERATOR_WRITES,
  secret: false,
  codec: plmnList,
  first: (subscription) => [homePlmn(subscription)],
  examples: { "00f110ffffff": ["001-01"] },
});

export const EF_EHPLMNPI = transparent({
  name: "EF_EHPLMNPI",
  title: "Which equivalent home networks to show",
  clause: "TS 31.102 4.2.85",
  in: ADF_USIM,
  id: 0x6fdb,
  size: 1,
  allServices: [71, 73],
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ show: enumeration({ noPreference: 0, highestPriority: 1, all: 2 }) }),
  first: { show: "noPreference" },
  examples: { "02": { show: "all" } },
});

export const EF_LRPLMNSI = transparent({
  name: "EF_LRPLMNSI",
  title: "Which network to try first",
  clause: "TS 31.102 4.2.86",
  in: ADF_USIM,
  id: 0x6fdc,
  size: 1,
  service: 74,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ select: enumeration({ lastRegistered: 0, homeOrLastRegistered: 1 }) }),
  first: { select: "lastRegistered" },
  examples: { "01": { select: "homeOrLastRegistered" } },
});

const CLASSES = Array.from({ length: 16 }, (_, number) => number);

const accessClasses = convert(uint(2), {
  read: (bits) => CLASSES.filter((number) => bits & (1 << number)),
  write: (value, path) =>
    asList(value, path).reduce<number>(
      (bits, each, i) => bits | (1 << asInteger(each, `${path}[${i}]`, 15)),
      0,
    ),
});

/** Ordinary subscribers are spread over the classes 0 to 9, here by the IMSI's last digit. */
export const EF_ACC = transparent({
  name: "EF_ACC",
  title: "Access control classes",
  clause: "TS 31.102 4.2.15",
  in: ADF_USIM,
  id: 0x6f78,
  sfi: 0x06,
  size: 2,
  mandatory: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ classes: accessClasses }),
  first: ({ imsi }) => ({ classes: [Number(imsi.at(-1))] }),
  examples: { "0002": { classes: [1] }, "8a00": { classes: [9, 11, 15] } },
});

const switchTag = (number: number): TlvField<boolean | number | null> => optionalTag(number, boolean);

/** The parameters are those of TS 24.368. */
export const EF_NASCONFIG = transparent({
  name: "EF_NASCONFIG",
  title: "NAS configuration",
  clause: "TS 31.102 4.2.94",
  in: ADF_USIM,
  id: 0x6fe8,
  size: 128,
  service: 96,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tlvObject({
    signallingPriority: optionalTag(0x80, uint()),
    nmoIBehaviour: switchTag(0x81),
    attachWithImsi: switchTag(0x82),
    minimumSearchMinutes: optionalTag(0x83, uint()),
    extendedAccessBarring: switchTag(0x84),
    timerT3245: switchTag(0x85),
    overrideLowPriority: switchTag(0x86),
    overrideExtendedAccessBarring: switchTag(0x87),
    fastFirstSearch: switchTag(0x88),
    eutraDisablingForCause15: switchTag(0x89),
    smRetryWaitTime: optionalTag(0x8a, uint()),
    smRetryAtRatChange: switchTag(0x8b),
    defaultDcnId: optionalTag(0x8c, uint(2)),
    exceptionDataReporting: switchTag(0x8d),
    rlosPreferredPlmns: optionalTag(0x8e, list(fixedStruct({ plmn, samePriorityAsNext: boolean }))),
    rlosAllowedMccs: optionalTag(0x8f, list(hexBytes(2))),
    noEutraDisablingIn5gs: switchTag(0x90),
    additional: optionalTag(0x91, flags("defaultNssaiInclusionMode")),
  }),
  examples: {
    "82010183011e8e0400f11000ff": {
      attachWithImsi: true,
      minimumSearchMinutes: 30,
      rlosPreferredPlmns: [{ plmn: "001-01", samePriorityAsNext: false }],
    },
  },
});

/** The corners of an area are coded as in TS 23.032 6.1. */
const area = list(fixedStruct({ latitude: uint(3), longitude: uint(3) }));

export const EF_EARFCNLIST = transparent({
  name: "EF_EARFCNList",
  title: "Carriers for IoT devices",
  clause: "TS 31.102 4.2.112",
  in: ADF_USIM,
  id: 0x6ffd,
  size: 128,
  service: 121,
  access: PUBLIC,
  secret: false,
  codec: list(tagged(0xa0, tlvObject({ earfcn: tag(0x80, uint(4)), areas: repeatedTag(0x81, area) }))),
  examples: {
    a01a80040000189c8112000001000002000003000004000005000006ff: [
      {
        earfcn: 6300,
        areas: [
          [
            { latitude: 1, longitude: 2 },
            { latitude: 3, longitude: 4 },
            { latitude: 5, longitude: 6 },
          ],
        ],
      },
    ],
  },
});

/** A threshold is stored without its minus sign. */
const dbm = convert(uint(), {
  read: (level) => 0 - level,
  write: (value, path) => 0 - asInteger(value, path, 0, -254),
});

export const EF_OCST = transparent({
  name: "EF_OCST",
  title: "The operator's signal thresholds",
  clause: "TS 31.102 4.2.115",
  in: ADF_USIM,
  id: 0x6f02,
  size: 32,
  service: 148,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({
    sense: boolean,
    thresholds: optional(
      tagged(0x80, list(fixedStruct({ technologies: accessTechnologies, dbm: optional(dbm) }))),
    ),
  }),
  first: { sense: false },
  examples: {
    "018003400069ff": { sense: true, thresholds: [{ technologies: ["eutran"], dbm: -105 }] },
    "00ff": { sense: false },
  },
});

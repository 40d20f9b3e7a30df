// Access points, gateways for calls over Wi-Fi, and television.
import {
  accessPointName,
  countedList,
  enumeration,
  fixedStruct,
  flags,
  hexBytes,
  list,
  optionalTag,
  plmn,
  reserved,
  serverAddress,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, PIN2_WRITES, PUBLIC, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { taggedText } from "./gba.js";

/** An empty name stands for the APN that the network provides. */
export const EF_ACL = transparent({
  name: "EF_ACL",
  title: "Allowed access point names",
  clause: "TS 31.102 4.2.48",
  in: ADF_USIM,
  id: 0x6f57,
  size: 128,
  service: 35,
  access: PIN2_WRITES,
  secret: false,
  codec: countedList(tagged(0xdd, accessPointName)),
  first: [],
  examples: { "03dd0403696d73dd0401610162dd00ff": ["ims", "a.b", ""], "00ff": [] },
});

export const EF_NCP_IP = linearFixed({
  name: "EF_NCP-IP",
  title: "Parameters of the card's own IP connections",
  clause: "TS 31.102 4.2.90",
  in: ADF_USIM,
  id: 0x6fe2,
  size: 100,
  records: 3,
  service: 80,
  access: OPERATOR_WRITES,
  secret: true,
  codec: tlvObject({
    destinations: optionalTag(
      0x83,
      struct({ type: enumeration({ ipv4: 0x21, ipv6: 0x57 }), prefixLength: uint(), prefix: hexBytes() }),
    ),
    apn: tag(0x80, accessPointName),
    login: optionalTag(0x81, hexBytes()),
    password: optionalTag(0x82, hexBytes()),
    bearer: optionalTag(0x84, hexBytes()),
  }),
  examples: {
    "830321080a800403696d73840103ff": {
      destinations: { type: "ipv4", prefixLength: 8, prefix: "0a" },
      apn: "ims",
      bearer: "03",
    },
  },
});

const EPDG_ADDRESSES = {
  in: ADF_USIM,
  size: 128,
  access: OPERATOR_WRITES,
  secret: false,
  codec: list(tagged(0x80, serverAddress)),
  examples: {
    "800400612e62800501c000020180110220010db8000000000000000000000001ff": ["a.b", "192.0.2.1", "2001:db8::1"],
  },
};

export const EF_EPDGID = transparent({
  ...EPDG_ADDRESSES,
  name: "EF_ePDGId",
  title: "Home ePDG addresses",
  clause: "TS 31.102 4.2.103",
  id: 0x6ff3,
  allServices: [106, 107],
});

export const EF_EPDGIDEM = transparent({
  ...EPDG_ADDRESSES,
  name: "EF_ePDGIdEm",
  title: "Emergency ePDG addresses",
  clause: "TS 31.102 4.2.104a",
  id: 0x6ff5,
  allServices: [110, 111],
});

/** `DDD-DDD` stands for any network. */
const EPDG_SELECTION = {
  in: ADF_USIM,
  size: 32,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tagged(
    0x80,
    list(
      fixedStruct({
        plmn,
        priority: uint(2),
        fqdnFormat: enumeration({ operatorIdentifier: 0, locationBased: 1 }),
      }),
    ),
  ),
  examples: {
    "800c00f110000100dddddd000201ff": [
      { plmn: "001-01", priority: 1, fqdnFormat: "operatorIdentifier" as const },
      { plmn: "DDD-DDD", priority: 2, fqdnFormat: "locationBased" as const },
    ],
  },
};

export const EF_EPDGSELECTION = transparent({
  ...EPDG_SELECTION,
  name: "EF_ePDGSelection",
  title: "ePDG selection",
  clause: "TS 31.102 4.2.104",
  id: 0x6ff4,
  allServices: [106, 107],
});

export const EF_EPDGSELECTIONEM = transparent({
  ...EPDG_SELECTION,
  name: "EF_ePDGSelectionEm",
  title: "ePDG selection for emergencies",
  clause: "TS 31.102 4.2.105",
  id: 0x6ff6,
  allServices: [110, 111],
});

const exemptServices = flags(
  "ussi",
  "mmtelVoice",
  "mmtelVideo",
  "xcap",
  "smsOverIp",
  "bip",
  "deviceManagement",
);

/** Without service 131, `atHome` holds when roaming too. */
export const EF_3GPPPSDATAOFF = transparent({
  name: "EF_3GPPPSDATAOFF",
  title: "Services that work while data is off",
  clause: "TS 31.102 4.2.109",
  in: ADF_USIM,
  id: 0x6ff9,
  size: 4,
  service: 117,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ atHome: exemptServices, whenRoaming: exemptServices, rfu: reserved("0000") }),
  first: { atHome: [], whenRoaming: [] },
  examples: { "0a100000": { atHome: ["mmtelVoice", "xcap"], whenRoaming: ["smsOverIp"] } },
});

export const EF_3GPPPSDATAOFFSERVICELIST = linearFixed({
  name: "EF_3GPPPSDATAOFFservicelist",
  title: "IMS services that work while data is off",
  clause: "TS 31.102 4.2.110",
  in: ADF_USIM,
  id: 0x6ffa,
  size: 64,
  records: 4,
  service: 118,
  access: OPERATOR_WRITES,
  secret: false,
  codec: taggedText,
  examples: { "800575726e3a61ff": "urn:a" },
});

const tvService = fixedStruct({
  serviceId: hexBytes(3),
  plmn,
  descriptionFile: hexBytes(2),
  kinds: flags("announcement", "userService"),
});

export const EF_TVCONFIG = linearFixed({
  name: "EF_TVCONFIG",
  title: "Television configuration",
  clause: "TS 31.102 4.2.108",
  in: ADF_USIM,
  id: 0x6ffb,
  size: 64,
  records: 2,
  service: 116,
  access: PUBLIC,
  secret: false,
  codec: struct({
    plmn,
    lists: tlvObject({
      tmgis: optionalTag(0xa0, list(tvService)),
      earfcns: optionalTag(0xa1, list(uint(4))),
    }),
  }),
  examples: {
    "00f110a00912345600f1104f0102a1040000189cff": {
      plmn: "001-01",
      lists: {
        tmgis: [{ serviceId: "123456", plmn: "001-01", descriptionFile: "4f01", kinds: ["userService"] }],
        earfcns: [6300],
      },
    },
  },
});

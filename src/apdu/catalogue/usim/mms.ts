// Multimedia messages. What TS 23.140 codes stays in hex.
import {
  alphaText,
  bitFields,
  enumeration,
  flags,
  hexBytes,
  lengthPrefixed,
  list,
  optional,
  optionalTag,
  paddedHex,
  repeatedTag,
  reserved,
  struct,
  tag,
  tagged,
  tlvObject,
  utf8Text,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, USER_WRITES, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { recordNumber } from "./common.js";

const implementation = flags("wap", "mImap", "sip");

export const EF_MMSN = linearFixed({
  name: "EF_MMSN",
  title: "MMS notifications",
  clause: "TS 31.102 4.2.67",
  in: ADF_USIM,
  id: 0x6fce,
  size: 128,
  records: 4,
  service: 52,
  access: USER_WRITES,
  secret: false,
  codec: struct({
    status: bitFields({
      used: 1,
      read: 1,
      message: [2, { notRetrieved: 0, retrieved: 1, rejected: 2, forwarded: 3 }],
    }),
    rfu: reserved("00"),
    implementation,
    notification: optional(paddedHex()),
    extensionRecord: recordNumber,
  }),
  unused: { status: { used: false, read: false, message: "notRetrieved" }, implementation: [] },
  examples: {
    "0700018c82ff02": {
      status: { used: true, read: true, message: "retrieved" },
      implementation: ["wap"],
      notification: "8c82",
      extensionRecord: 2,
    },
  },
});

export const EF_EXT8 = linearFixed({
  name: "EF_EXT8",
  title: "Extensions of EF_MMSN",
  clause: "TS 31.102 4.2.68",
  in: ADF_USIM,
  id: 0x6fcf,
  size: 64,
  records: 4,
  service: 53,
  access: USER_WRITES,
  secret: false,
  codec: struct({
    type: enumeration({ free: 0, data: 2 }),
    data: optional(lengthPrefixed(hexBytes())),
    unused: optional(paddedHex()),
    nextRecord: recordNumber,
  }),
  unused: { type: "free" },
  examples: { "0202abcdffff03": { type: "data", data: "abcd", nextRecord: 3 }, "00ffff": { type: "free" } },
});

/** The bearers and the gateway may hold passwords. */
const CONNECTIVITY = {
  in: ADF_USIM,
  size: 256,
  secret: true,
  codec: list(
    tagged(
      0xab,
      tlvObject({
        implementation: tag(0x80, implementation),
        server: tag(0x81, utf8Text()),
        authenticationMechanism: optionalTag(0x84, hexBytes()),
        userName: optionalTag(0x85, hexBytes()),
        bearers: repeatedTag(0x82, hexBytes()),
        gateway: optionalTag(0x83, hexBytes()),
      }),
    ),
  ),
  examples: {
    ab248001018117687474703a2f2f6d6d732d6f70657261746f722e636f6d820210aa83022185ff: [
      { implementation: ["wap"], server: "http://mms-operator.com", bearers: ["10aa"], gateway: "2185" },
    ],
  },
};

export const EF_MMSICP = transparent({
  ...CONNECTIVITY,
  name: "EF_MMSICP",
  title: "The issuer's MMS connectivity parameters",
  clause: "TS 31.102 4.2.69",
  id: 0x6fd0,
  service: 52,
  access: OPERATOR_WRITES,
});

export const EF_MMSUCP = transparent({
  ...CONNECTIVITY,
  name: "EF_MMSUCP",
  title: "The user's MMS connectivity parameters",
  clause: "TS 31.102 4.2.71",
  id: 0x6fd2,
  allServices: [52, 55],
  access: USER_WRITES,
});

/** The example is that of annex J.1. */
export const EF_MMSUP = linearFixed({
  name: "EF_MMSUP",
  title: "MMS user preferences",
  clause: "TS 31.102 4.2.70",
  in: ADF_USIM,
  id: 0x6fd1,
  size: 64,
  records: 4,
  service: 52,
  access: USER_WRITES,
  secret: false,
  codec: tlvObject({
    implementation: tag(0x80, implementation),
    name: tag(0x81, alphaText()),
    preferences: tag(0x82, hexBytes()),
  }),
  examples: {
    "800101810e4368726973746d6173204361726482191480068010800f810707800511223344550806810455223344": {
      implementation: ["wap"],
      name: "Christmas Card",
      preferences: "1480068010800f810707800511223344550806810455223344",
    },
  },
});

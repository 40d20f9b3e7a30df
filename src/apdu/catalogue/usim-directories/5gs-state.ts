// The files of DF_5GS, TS 31.102 4.4.11, in which a handset keeps its 5G registration.
import {
  bitFields,
  enumeration,
  fixedStruct,
  hexBytes,
  optional,
  optionalTag,
  plmn,
  reserved,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { type Subscription, USER_WRITES, homePlmn, linearFixed, transparent } from "../declare.js";
import { sameAs } from "../same-as.js";
import { DF_5GS } from "./5gs-directory.js";

/** The 5GS mobile identity of TS 24.501. `header` is its length and its type. */
const guti = fixedStruct({
  header: reserved("000bf2"),
  plmn,
  amfRegion: uint(),
  amf: bitFields({ pointer: 6, set: 10 }, { size: 2 }),
  tmsi: hexBytes(4),
});

/** Annex E: the home network, before any registration. */
const notRegistered = (subscription: Subscription): { plmn: string; tac: number; status: "notUpdated" } => ({
  plmn: homePlmn(subscription),
  tac: 0,
  status: "notUpdated",
});

export const EF_5GS3GPPLOCI = transparent({
  name: "EF_5GS3GPPLOCI",
  title: "5GS location, 3GPP access",
  clause: "TS 31.102 4.4.11.2",
  in: DF_5GS,
  id: 0x4f01,
  sfi: 0x01,
  size: 20,
  service: 122,
  access: USER_WRITES,
  secret: false,
  codec: struct({
    guti: optional(guti),
    plmn,
    tac: uint(3),
    status: enumeration({ updated: 0, notUpdated: 1, roamingNotAllowed: 2 }),
  }),
  first: notRegistered,
  examples: {
    ffffffffffffffffffffffffff00f11000000001: { plmn: "001-01", tac: 0, status: "notUpdated" },
    "000bf200f110020043c000012300f11000000700": {
      guti: { plmn: "001-01", amfRegion: 2, amf: { pointer: 3, set: 1 }, tmsi: "c0000123" },
      plmn: "001-01",
      tac: 7,
      status: "updated",
    },
  },
});

export const EF_5GSN3GPPLOCI = transparent({
  ...sameAs(EF_5GS3GPPLOCI),
  name: "EF_5GSN3GPPLOCI",
  title: "5GS location, non-3GPP access",
  clause: "TS 31.102 4.4.11.3",
  in: DF_5GS,
  id: 0x4f02,
  sfi: 0x02,
  service: 122,
  first: notRegistered,
});

const algorithms = bitFields({ integrity: 4, ciphering: 4 });

/** With service 136 there is a second record, which names its PLMN. An `ngKsi` of 7 says that there is no key. */
export const EF_5GS3GPPNSC = linearFixed({
  name: "EF_5GS3GPPNSC",
  title: "5GS NAS security context, 3GPP access",
  clause: "TS 31.102 4.4.11.4",
  in: DF_5GS,
  id: 0x4f03,
  sfi: 0x03,
  size: 64,
  records: 1,
  service: 122,
  access: USER_WRITES,
  codec: tagged(
    0xa0,
    tlvObject({
      ngKsi: tag(0x80, uint()),
      kAmf: tag(0x81, hexBytes()),
      uplinkCount: tag(0x82, uint(4)),
      downlinkCount: tag(0x83, uint(4)),
      algorithms: tag(0x84, algorithms),
      epsAlgorithms: optionalTag(0x85, algorithms),
      plmn: optionalTag(0x86, plmn),
    }),
  ),
  examples: {
    [`a03c8001018120${"5a".repeat(32)}820400000102830400000003840112850121860300f110ffff`]: {
      ngKsi: 1,
      kAmf: "5a".repeat(32),
      uplinkCount: 258,
      downlinkCount: 3,
      algorithms: { integrity: 2, ciphering: 1 },
      epsAlgorithms: { integrity: 1, ciphering: 2 },
      plmn: "001-01",
    },
  },
});

export const EF_5GSN3GPPNSC = linearFixed({
  ...sameAs(EF_5GS3GPPNSC),
  name: "EF_5GSN3GPPNSC",
  title: "5GS NAS security context, non-3GPP access",
  clause: "TS 31.102 4.4.11.5",
  in: DF_5GS,
  id: 0x4f04,
  sfi: 0x04,
  records: 1,
  service: 122,
});

/** The last three fields belong to service 133. */
export const EF_5GAUTHKEYS = transparent({
  name: "EF_5GAUTHKEYS",
  title: "5G authentication keys",
  clause: "TS 31.102 4.4.11.6",
  in: DF_5GS,
  id: 0x4f05,
  sfi: 0x05,
  size: 110,
  service: 123,
  access: USER_WRITES,
  codec: tlvObject({
    kAusf: tag(0x80, hexBytes()),
    kSeaf: tag(0x81, hexBytes()),
    kSeafNon3gpp: optionalTag(0x82, hexBytes()),
    sorCounter: optionalTag(0x83, uint(2)),
    parameterUpdateCounter: optionalTag(0x84, uint(2)),
  }),
  examples: {
    [`8020${"11".repeat(32)}8120${"22".repeat(32)}8220${"33".repeat(32)}8302000184020102`]: {
      kAusf: "11".repeat(32),
      kSeaf: "22".repeat(32),
      kSeafNon3gpp: "33".repeat(32),
      sorCounter: 1,
      parameterUpdateCounter: 258,
    },
  },
});

// The two files of DF_ProSe that hold keys.
import {
  enumeration,
  flags,
  hexBytes,
  optionalTag,
  repeatedTag,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, linearFixed, transparent } from "../declare.js";
import { DF_PROSE } from "./prose.js";

const ipVersion = enumeration({ ipv4: 1, ipv6: 2, ipv4v6: 3 });
const KEY = "5a".repeat(32);

export const EF_PROSE_POLICY = linearFixed({
  in: DF_PROSE,
  access: OPERATOR_WRITES,
  name: "EF_PROSE_POLICY",
  title: "Groups and their keys",
  clause: "TS 31.102 4.4.8.8",
  id: 0x4f07,
  sfi: 0x07,
  size: 100,
  records: 3,
  codec: tagged(
    0xa0,
    tlvObject({
      groupId: tag(0x80, hexBytes(3)),
      ueId: tag(0x81, hexBytes(3)),
      multicastAddress: tag(0x82, hexBytes()),
      addressType: tag(0x83, ipVersion),
      sourceAddress: optionalTag(0x84, hexBytes(4)),
      security: tag(0x85, struct({ pgk: hexBytes(32), pgkId: uint(), algorithm: uint() })),
      applicationGroupId: optionalTag(0x86, hexBytes()),
    }),
  ),
  examples: {
    [`a037800300000181030000028204e00000018301018522${KEY}0102`]: {
      groupId: "000001",
      ueId: "000002",
      multicastAddress: "e0000001",
      addressType: "ipv4",
      security: { pgk: KEY, pgkId: 1, algorithm: 2 },
    },
  },
});

const discoverySecurity = struct({
  psdk: hexBytes(32),
  psdkId: uint(),
  keys: flags("dusk", "duck", "duik"),
  encryptionMask: hexBytes(23),
});
const MASK = "0f".repeat(23);

export const EF_PROSE_RELAY_DISCOVERY = transparent({
  in: DF_PROSE,
  access: OPERATOR_WRITES,
  name: "EF_PROSE_RELAY_DISCOVERY",
  title: "Discovery of relays",
  clause: "TS 31.102 4.4.8.14",
  id: 0x4f14,
  sfi: 0x14,
  size: 200,
  codec: struct({
    userInfoId: hexBytes(6),
    roles: tlvObject({
      asRemoteUe: repeatedTag(
        0xa0,
        tlvObject({
          serviceCode: tag(0x80, hexBytes(3)),
          relayUserInfoId: optionalTag(0x81, hexBytes(6)),
          ipVersions: tag(0x82, ipVersion),
          security: tag(0x83, discoverySecurity),
        }),
      ),
      asRelay: repeatedTag(
        0xa1,
        tlvObject({
          serviceCode: tag(0x80, hexBytes(3)),
          pdnType: optionalTag(0x81, ipVersion),
          apn: optionalTag(0x82, hexBytes()),
          relayUeId: tag(0x83, hexBytes(3)),
          security: tag(0x84, discoverySecurity),
        }),
      ),
    }),
  }),
  examples: {
    [`010203040506a04380030000018201038339${KEY}0102${MASK}`]: {
      userInfoId: "010203040506",
      roles: {
        asRemoteUe: [
          {
            serviceCode: "000001",
            ipVersions: "ipv4v6",
            security: { psdk: KEY, psdkId: 1, keys: ["duck"], encryptionMask: MASK },
          },
        ],
      },
    },
  },
});

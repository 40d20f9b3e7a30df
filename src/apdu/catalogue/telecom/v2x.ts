// DF_V2X, TS 31.102 4.6.5: vehicle communication. EF_VST, not EF_UST, says which of its files must be present.
import {
  bitNumbers,
  enumeration,
  hexBytes,
  neverBlank,
  optionalTag,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, berTlv, directory, transparent } from "../declare.js";
import { DF_TELECOM } from "./directory.js";

export const DF_V2X = directory({
  name: "DF_V2X",
  title: "Vehicle communication",
  clause: "TS 31.102 4.6.5",
  in: DF_TELECOM,
  id: 0x5f3e,
  service: 119,
});

const V2X = { in: DF_V2X, access: OPERATOR_WRITES, secret: false };

export const EF_VST = transparent({
  ...V2X,
  name: "EF_VST",
  title: "V2X service table",
  clause: "TS 31.102 4.6.5.2",
  id: 0x4f01,
  sfi: 0x01,
  size: 2,
  service: 119,
  codec: {
    ...neverBlank(struct({ coding: enumeration({ xml: 0, ts24588: 1 }), services: bitNumbers() })),
    fill: 0x00,
  },
  examples: { "010600": { coding: "ts24588", services: [2, 3] } },
});

export const EF_V2X_CONFIG = berTlv({
  ...V2X,
  name: "EF_V2X_CONFIG",
  title: "V2X configuration",
  clause: "TS 31.102 4.6.5.3",
  id: 0x4f02,
  sfi: 0x02,
  size: 4096,
  codec: tlvObject({ configuration: optionalTag(0x80, hexBytes()) }),
  examples: { "80043c612f3e": { configuration: "3c612f3e" } },
});

/** TS 24.588 codes the values of both policies. Its validity timer is a time in UTC, in five bytes. */
const POLICY_HEAD = { validityTimer: uint(5), indicators: uint() };

export const EF_V2XP_PC5 = transparent({
  ...V2X,
  name: "EF_V2XP_PC5",
  title: "V2X policy over PC5",
  clause: "TS 31.102 4.6.5.4",
  id: 0x4f03,
  size: 256,
  codec: tagged(
    0xa0,
    struct({
      ...POLICY_HEAD,
      rules: tlvObject({
        served: tag(0x80, hexBytes()),
        notServed: optionalTag(0x81, hexBytes()),
        txProfiles: optionalTag(0x82, hexBytes()),
        privacy: optionalTag(0x83, hexBytes()),
        overEutra: optionalTag(0x84, hexBytes()),
        overNr: optionalTag(0x85, hexBytes()),
      }),
    }),
  ),
  examples: { a009000000010080800100: { validityTimer: 256, indicators: 128, rules: { served: "00" } } },
});

export const EF_V2XP_UU = transparent({
  ...V2X,
  name: "EF_V2XP_Uu",
  title: "V2X policy over Uu",
  clause: "TS 31.102 4.6.5.5",
  id: 0x4f04,
  size: 256,
  codec: tagged(
    0xa0,
    struct({
      ...POLICY_HEAD,
      rules: tlvObject({ pduSessions: tag(0x80, hexBytes()), plmns: optionalTag(0x81, hexBytes()) }),
    }),
  ),
  examples: { a009000000010080800100: { validityTimer: 256, indicators: 128, rules: { pduSessions: "00" } } },
});

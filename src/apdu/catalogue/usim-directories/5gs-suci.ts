// The files from which a SUCI is computed.
import { bcdDigits } from "../../codecs/digits.js";
import { enumeration, hexBytes, reserved, uint } from "../../codecs/scalars.js";
import { fixedStruct, list, struct } from "../../codecs/structures.js";
import { utf8Text } from "../../codecs/text.js";
import { optionalTag, tag, tagged, tlvObject } from "../../codecs/tlv-objects.js";
import { ADM, OPERATOR_WRITES, directory, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { sameAs } from "../same-as.js";
import { DF_5GS } from "./5gs-directory.js";
import { group } from "./group.js";

/** `keyIndex` counts the keys from 1, and is 0 for the null scheme. */
const scheme = fixedStruct({ scheme: enumeration({ null: 0, profileA: 1, profileB: 2 }), keyIndex: uint() });
const homeNetworkKey = group({ id: tagged(0x80, uint()), publicKey: tagged(0x81, hexBytes()) });

const NULL_SCHEME = { schemes: [{ scheme: "null" as const, keyIndex: 0 }] };

/** The first scheme is the first choice. With service 125 the card computes, and the ME must not see this file. */
export const EF_SUCI_CALC_INFO = transparent({
  name: "EF_SUCI_Calc_Info",
  title: "SUCI schemes and home network keys",
  clause: "TS 31.102 4.4.11.8",
  in: DF_5GS,
  id: 0x4f07,
  sfi: 0x07,
  size: 200,
  service: 124,
  unless: 125,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tlvObject({ schemes: tag(0xa0, list(scheme)), keys: optionalTag(0xa1, list(homeNetworkKey)) }),
  first: NULL_SCHEME,
  examples: {
    a0020000ffff: NULL_SCHEME,
    // The key of TS 33.501 C.4.3.
    a00401010000a12580011e81205a8d38864820197c3394b92613b20b91633cbd897119273bf8e4a6f4eec0a650: {
      schemes: [
        { scheme: "profileA", keyIndex: 1 },
        { scheme: "null", keyIndex: 0 },
      ],
      keys: [{ id: 30, publicKey: "5a8d38864820197c3394b92613b20b91633cbd897119273bf8e4a6f4eec0a650" }],
    },
  },
});

export const EF_SUPI_NAI = transparent({
  name: "EF_SUPI_NAI",
  title: "SUPI as a network access identifier",
  clause: "TS 31.102 4.4.11.10",
  in: DF_5GS,
  id: 0x4f09,
  sfi: 0x09,
  size: 200,
  service: 130,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tlvObject({
    networkSpecificId: optionalTag(0x80, utf8Text()),
    globalLineId: optionalTag(0x81, utf8Text()),
    globalCableId: optionalTag(0x82, utf8Text()),
  }),
  examples: { "8003614062ff": { networkSpecificId: "a@b" }, "8203614062": { globalCableId: "a@b" } },
});

export const EF_ROUTING_INDICATOR = transparent({
  name: "EF_Routing_Indicator",
  title: "Routing indicator",
  clause: "TS 31.102 4.4.11.11",
  in: DF_5GS,
  id: 0x4f0a,
  sfi: 0x0a,
  size: 4,
  service: 124,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ routingIndicator: bcdDigits(2), rfu: reserved("0000") }),
  first: { routingIndicator: "0" },
  examples: { f0ff0000: { routingIndicator: "0" }, "76f8ffff": { routingIndicator: "678", rfu: "ffff" } },
});

/** TS 31.102 only reserves the identifier, for the profiles of the Trusted Connectivity Alliance. */
export const DF_SAIP = directory({
  name: "DF_SAIP",
  title: "Data for the card's own use",
  clause: "TS 31.102 4.3",
  in: ADF_USIM,
  id: 0x5fd0,
});

/** Where GSMA's test profile and sysmocom's cards keep the keys when the card computes the SUCI. */
export const SAIP_EF_SUCI_CALC_INFO = transparent({
  ...sameAs(EF_SUCI_CALC_INFO),
  clause: "TS 31.102 4.4.11.8",
  in: DF_SAIP,
  id: 0x4f01,
  access: { read: ADM, update: ADM },
  first: NULL_SCHEME,
});

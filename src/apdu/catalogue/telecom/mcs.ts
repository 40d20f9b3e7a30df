// DF_MCS, TS 31.102 4.6.4: mission critical services. The ISIM's service 15 needs it too.
import {
  bitNumbers,
  enumeration,
  neverBlank,
  optionalTag,
  struct,
  tlvObject,
  utf8Text,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, berTlv, directory, transparent } from "../declare.js";
import { DF_TELECOM } from "./directory.js";

export const DF_MCS = directory({
  name: "DF_MCS",
  title: "Mission critical services",
  clause: "TS 31.102 4.6.4",
  in: DF_TELECOM,
  id: 0x5f3d,
  service: 109,
});

export const EF_MST = transparent({
  name: "EF_MST",
  title: "MCS service table",
  clause: "TS 31.102 4.6.4.1",
  in: DF_MCS,
  id: 0x4f01,
  sfi: 0x01,
  size: 3,
  service: 109,
  access: OPERATOR_WRITES,
  secret: false,
  codec: { ...neverBlank(struct({ coding: enumeration({ xml: 0 }), services: bitNumbers() })), fill: 0x00 },
  examples: { "00030400": { coding: "xml", services: [1, 2, 11] } },
});

/** Each field is an XML document of TS 24.483. Service n of EF_MST needs the nth. */
export const EF_MCS_CONFIG = berTlv({
  name: "EF_MCS_CONFIG",
  title: "MCS configuration",
  clause: "TS 31.102 4.6.4.2",
  in: DF_MCS,
  id: 0x4f02,
  sfi: 0x02,
  size: 4096,
  access: OPERATOR_WRITES,
  codec: tlvObject({
    mcpttUe: optionalTag(0x80, utf8Text()),
    mcpttUser: optionalTag(0x81, utf8Text()),
    group: optionalTag(0x82, utf8Text()),
    mcpttService: optionalTag(0x83, utf8Text()),
    initialUe: optionalTag(0x84, utf8Text()),
    mcDataUe: optionalTag(0x85, utf8Text()),
    mcDataUser: optionalTag(0x86, utf8Text()),
    mcDataService: optionalTag(0x87, utf8Text()),
    mcVideoUe: optionalTag(0x88, utf8Text()),
    mcVideoUser: optionalTag(0x89, utf8Text()),
    mcVideoService: optionalTag(0x8a, utf8Text()),
  }),
  examples: { "82043c612f3e": { group: "<a/>" } },
});

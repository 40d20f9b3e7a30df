// The USIM's files for GBA and local keys. The ISIM's have the same codecs.
import { optional, tolerant } from "../../codecs/codec.js";
import { hexBytes } from "../../codecs/scalars.js";
import { lengthPrefixed, struct } from "../../codecs/structures.js";
import { utf8Text } from "../../codecs/text.js";
import { optionalTag, tagged, tlvObject } from "../../codecs/tlv-objects.js";
import { OPERATOR_WRITES, USER_WRITES, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

/** UTF-8 under tag 80, as names and URIs are stored. */
export const taggedText = tagged(0x80, utf8Text());

/** Where the B-TID's length lies in EF_GBABP: behind RAND and its length. */
export const GBABP_BTID_OFFSET = 17;

/** The card writes `rand`, and the ME the other two. `lifetime` is a dateTime, as the BSF sent it. */
export const EF_GBABP = transparent({
  name: "EF_GBABP",
  title: "GBA bootstrapping parameters",
  clause: "TS 31.102 4.2.79",
  in: ADF_USIM,
  id: 0x6fd6,
  size: 255,
  service: 68,
  access: USER_WRITES,
  secret: false,
  codec: struct({
    rand: lengthPrefixed(hexBytes()),
    btid: optional(lengthPrefixed(utf8Text())),
    lifetime: optional(tolerant(lengthPrefixed(utf8Text()))),
  }),
  examples: {
    "1023553cbe9637a89d218ae64dae47bf35ffff": { rand: "23553cbe9637a89d218ae64dae47bf35" },
    "1023553cbe9637a89d218ae64dae47bf350361406214323033302d30312d30315430303a30303a30305aff": {
      rand: "23553cbe9637a89d218ae64dae47bf35",
      btid: "a@b",
      lifetime: "2030-01-01T00:00:00Z",
    },
  },
});

/** `nafId` is the NAF's name followed by the five bytes of its Ua protocol. */
export const EF_GBANL = linearFixed({
  name: "EF_GBANL",
  title: "GBA NAF list",
  clause: "TS 31.102 4.2.83",
  in: ADF_USIM,
  id: 0x6fda,
  size: 255,
  records: 8,
  service: 68,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tlvObject({ nafId: optionalTag(0x80, hexBytes()), btid: optionalTag(0x81, utf8Text()) }),
  examples: { "80086e616601000000028103614062ff": { nafId: "6e61660100000002", btid: "a@b" } },
});

/** The first record is the first choice. */
export const EF_NAFKCA = linearFixed({
  name: "EF_NAFKCA",
  title: "NAF Key Centre addresses",
  clause: "TS 31.102 4.2.87",
  in: ADF_USIM,
  id: 0x6fdd,
  size: 128,
  records: 2,
  allServices: [68, 76],
  access: OPERATOR_WRITES,
  secret: false,
  codec: taggedText,
  examples: { "800a6b632e6578616d706c65ff": "kc.example" },
});

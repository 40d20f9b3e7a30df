// The files under the MF that say which card this is, and what applications it has. `bootstrap` reads them.
import { bcdDigits } from "../codecs/digits.js";
import { hexBytes } from "../codecs/scalars.js";
import { alphaText } from "../codecs/text.js";
import { optionalTag, tag, tagged, tlvObject } from "../codecs/tlv-objects.js";
import { ALWAYS, NEVER, PUBLIC, linearFixed, transparent } from "./declare.js";
import { MF } from "./directories.js";

/** A card writes one record for each of its applications. */
export const EF_DIR = linearFixed({
  name: "EF_DIR",
  title: "Applications",
  clause: "TS 102 221 13.1",
  in: MF,
  id: 0x2f00,
  sfi: 0x1e,
  size: 43,
  records: 8,
  mandatory: true,
  access: PUBLIC,
  secret: false,
  codec: tagged(0x61, tlvObject({ aid: tag(0x4f, hexBytes()), label: optionalTag(0x50, alphaText()) })),
  examples: { "610f4f07a000000087100250045553494dffff": { aid: "a0000000871002", label: "USIM" } },
});

export const EF_ICCID = transparent({
  name: "EF_ICCID",
  title: "Card number",
  clause: "TS 102 221 13.2",
  in: MF,
  id: 0x2fe2,
  sfi: 0x02,
  size: 10,
  mandatory: true,
  access: { read: ALWAYS, update: NEVER },
  secret: false,
  codec: bcdDigits(10),
  first: ({ iccid }) => iccid,
  examples: { "988812010000405600f8": "8988211000000465008" },
});

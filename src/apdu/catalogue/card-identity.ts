// The files under the MF that say which card this is, and what applications it has. `bootstrap` reads them.
import { fromSwappedBcd, toSwappedBcd } from "../../gba/identities.js";
import { type Codec, asText } from "../codecs/codec.js";
import { hexBytes } from "../codecs/scalars.js";
import { alphaText } from "../codecs/text.js";
import { tag, tagged, tlvObject, tolerantTag } from "../codecs/tlv-objects.js";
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
  codec: tagged(0x61, tlvObject({ aid: tag(0x4f, hexBytes()), label: tolerantTag(0x50, alphaText()) })),
  examples: { "610f4f07a000000087100250045553494dffff": { aid: "a0000000871002", label: "USIM" } },
});

/** Against ITU-T E.118, some operators put the letters A to F in their card numbers. */
const iccid: Codec<string> = {
  read: fromSwappedBcd,
  write(value, path) {
    const digits = asText(value, path, /^[\da-f]+$/i, "digits, as text");
    return toSwappedBcd(digits, Math.ceil(digits.length / 2));
  },
};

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
  codec: iccid,
  first: ({ iccid }) => iccid,
  examples: { "988812010000405600f8": "8988211000000465008" },
});

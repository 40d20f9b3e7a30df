// DF_GRAPHICS, TS 31.102 4.6.1: icons and other images.
import {
  anyTlv,
  countedList,
  enumeration,
  fixedStruct,
  hexBytes,
  list,
  paddedHex,
  struct,
  uint,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, berTlv, directory, linearFixed, transparent } from "../declare.js";
import { DF_TELECOM } from "./directory.js";
import { EMERGENCY_ACCESS } from "./files.js";

export const DF_GRAPHICS = directory({
  name: "DF_GRAPHICS",
  title: "Images",
  clause: "TS 31.102 4.6.1",
  in: DF_TELECOM,
  id: 0x5f50,
  service: 22,
});

/** A record lists the forms of one image. */
export const EF_IMG = linearFixed({
  name: "EF_IMG",
  title: "Image descriptors",
  clause: "TS 31.102 4.6.1.1",
  in: DF_GRAPHICS,
  id: 0x4f20,
  size: 10,
  records: 4,
  service: 22,
  access: OPERATOR_WRITES,
  secret: false,
  codec: countedList(
    fixedStruct({
      width: uint(),
      height: uint(),
      coding: enumeration({ basic: 0x11, colour: 0x21, colourWithTransparency: 0x22 }),
      file: hexBytes(2),
      offset: uint(2),
      length: uint(2),
    }),
  ),
  unused: [],
  examples: {
    "010808114f400000000aff": [{ width: 8, height: 8, coding: "basic", file: "4f40", offset: 0, length: 10 }],
  },
});

/** There may be several, with identifiers that the issuer chooses and EF_IMG gives. */
export const EF_IIDF = transparent({
  name: "EF_IIDF",
  title: "Image data",
  clause: "TS 31.102 4.6.1.2",
  in: DF_GRAPHICS,
  id: 0x4f40,
  size: 256,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ data: paddedHex() }),
  examples: { "0801aaff": { data: "0801aa" } },
});

/** Each data object is a JPEG image. */
export const EF_ICE_GRAPHICS = berTlv({
  name: "EF_ICE_graphics",
  title: "Pictures for an emergency",
  clause: "TS 31.102 4.6.1.3",
  in: DF_GRAPHICS,
  id: 0x4f21,
  size: 8192,
  access: EMERGENCY_ACCESS,
  secret: false,
  codec: list(anyTlv),
  examples: { "8004ffd8ffd9": [{ tag: "80", value: "ffd8ffd9" }] },
});

// The other files of TS 102 221 clause 13.
import {
  alphaText,
  enumeration,
  fixedStruct,
  flags,
  gsmText,
  hexBytes,
  list,
  optionalTag,
  repeatedTag,
  reserved,
  struct,
  tag,
  tagged,
  tlvObject,
  trailing,
  uint,
  utf8Text,
} from "../codecs/index.js";
import { ALWAYS, PIN, PUBLIC, directory, transparent } from "./declare.js";
import { MF } from "./directories.js";
import { languages } from "./usim/common.js";

export const EF_PL = transparent({
  name: "EF_PL",
  title: "Preferred languages",
  clause: "TS 102 221 13.3",
  in: MF,
  id: 0x2f05,
  sfi: 0x05,
  size: 10,
  mandatory: true,
  access: { read: ALWAYS, update: PIN },
  secret: false,
  codec: languages,
  first: ["en"],
  examples: { "6465656effff": ["de", "en"], ffff6672: [null, "fr"] },
});

export const EF_UMPC = transparent({
  name: "EF_UMPC",
  title: "Maximum power consumption",
  clause: "TS 102 221 13.6",
  in: MF,
  id: 0x2f08,
  sfi: 0x08,
  size: 5,
  mandatory: true,
  access: PUBLIC,
  secret: false,
  codec: struct({
    milliamperes: uint(),
    timeoutSeconds: uint(),
    features: flags("increasedIdleCurrent", "suspension"),
    rfu: trailing(reserved("0000")),
  }),
  first: { milliamperes: 60, timeoutSeconds: 5, features: ["suspension"] },
  examples: {
    "3c05000000": { milliamperes: 60, timeoutSeconds: 5, features: [] },
    "3cff02": { milliamperes: 60, timeoutSeconds: 255, features: ["suspension"] },
  },
});

export const DF_CD = directory({
  name: "DF_CD",
  title: "Configuration data",
  clause: "TS 102 221 13.5",
  in: MF,
  id: 0x7f11,
});

const iconQualifier = enumeration({ replacesName: 0, besideName: 1 });

const launchPad = tlvObject({
  name: tag(0x05, alphaText()),
  textAttribute: optionalTag(0x50, hexBytes()),
  browser: optionalTag(0x30, uint()),
  url: tag(0x31, gsmText()),
  icons: repeatedTag(
    0x80,
    fixedStruct({
      qualifier: iconQualifier,
      format: enumeration({ other: 0, png: 1, jpeg: 2, gif: 3, tiff: 4, ico: 5 }),
      width: uint(),
      height: uint(),
      bitsPerPixel: uint(),
      file: hexBytes(2),
    }),
  ),
  iconUris: repeatedTag(0x83, struct({ qualifier: iconQualifier, uri: utf8Text() })),
});

export const EF_LAUNCH_PAD = transparent({
  name: "EF_LAUNCH_PAD",
  title: "Links to the card's web server",
  clause: "TS 102 221 13.5.1",
  in: DF_CD,
  id: 0x6f01,
  size: 128,
  access: PUBLIC,
  secret: false,
  codec: list(tagged(0xa0, launchPad)),
  examples: {
    a01205034c616231022f61800701012020086f40ff: [
      {
        name: "Lab",
        url: "/a",
        icons: [
          { qualifier: "besideName", format: "png", width: 32, height: 32, bitsPerPixel: 8, file: "6f40" },
        ],
      },
    ],
  },
});

/** A card may have more icons, up to the identifier 6F7F. EF_LAUNCH_PAD names them. */
export const EF_ICON = transparent({
  name: "EF_ICON",
  title: "Icon of a launch pad",
  clause: "TS 102 221 13.5.2",
  in: DF_CD,
  id: 0x6f40,
  size: 1024,
  access: PUBLIC,
  secret: false,
  codec: tlvObject({ mediaType: optionalTag(0x80, utf8Text()), data: tag(0x81, hexBytes()) }),
  examples: { "8009696d6167652f706e67810489504e47ff": { mediaType: "image/png", data: "89504e47" } },
});

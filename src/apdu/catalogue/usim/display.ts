// What a handset shows: its language, and the names of the operator and of networks.
import {
  alphaText,
  enumeration,
  fixedStruct,
  flags,
  optional,
  optionalTag,
  plmn,
  repeatedTag,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
  utf8Text,
} from "../../codecs/index.js";
import { ALWAYS, OPERATOR_WRITES, PIN, PUBLIC, homePlmn, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { languages, plmnList } from "./common.js";
import { networkName } from "./network-name.js";

const OPERATOR_NAME = "simstrap";

export const EF_LI = transparent({
  name: "EF_LI",
  title: "Language indication",
  clause: "TS 31.102 4.2.1",
  in: ADF_USIM,
  id: 0x6f05,
  sfi: 0x02,
  size: 10,
  usual: true,
  access: { read: ALWAYS, update: PIN },
  secret: false,
  codec: languages,
  first: ["en"],
  examples: { "656e6672ffff": ["en", "fr"] },
});

export const EF_SPN = transparent({
  name: "EF_SPN",
  title: "Service provider name",
  clause: "TS 31.102 4.2.12",
  in: ADF_USIM,
  id: 0x6f46,
  size: 17,
  service: 19,
  access: PUBLIC,
  secret: false,
  codec: struct({ display: flags("showPlmnAtHome", "hideNameAway"), name: alphaText() }),
  first: { display: [], name: OPERATOR_NAME },
  examples: {
    "014c6162": { display: ["showPlmnAtHome"], name: "Lab" },
    "034d61676963ffffffffffffffffffffff": { display: ["showPlmnAtHome", "hideNameAway"], name: "Magic" },
    "00804e2d56fdffff": { display: [], name: "中国" },
  },
});

/** The networks in which the provider's name is shown as at home. */
export const EF_SPDI = transparent({
  name: "EF_SPDI",
  title: "Service provider display information",
  clause: "TS 31.102 4.2.66",
  in: ADF_USIM,
  id: 0x6fcd,
  sfi: 0x1b,
  size: 33,
  service: 51,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tagged(0xa3, tlvObject({ plmns: optionalTag(0x80, plmnList) })),
  first: (subscription) => ({ plmns: [homePlmn(subscription)] }),
  examples: { a308800600f11042f618ffff: { plmns: ["001-01", "246-81"] } },
});

export const EF_PNN = linearFixed({
  name: "EF_PNN",
  title: "Network names",
  clause: "TS 31.102 4.2.58",
  in: ADF_USIM,
  id: 0x6fc5,
  sfi: 0x19,
  size: 24,
  records: 10,
  service: 45,
  access: PUBLIC,
  secret: false,
  codec: tlvObject({
    fullName: tag(0x43, networkName),
    shortName: optionalTag(0x45, networkName),
    information: optionalTag(0x80, alphaText()),
  }),
  first: [{ fullName: OPERATOR_NAME }],
  examples: {
    "430a82e8329bfd4697d9ec37ff": { fullName: "hellohello" },
    "4305904e2d56fd45028941": { fullName: "中国", shortName: { name: "A", addCountry: true } },
  },
});

/** An area is a LAC or a TAC. `nameRecord` is a record of EF_PNN, or 0 for a name from elsewhere. */
export const EF_OPL = linearFixed({
  name: "EF_OPL",
  title: "Which name each network has",
  clause: "TS 31.102 4.2.59",
  in: ADF_USIM,
  id: 0x6fc6,
  sfi: 0x1a,
  size: 8,
  records: 10,
  service: 46,
  access: PUBLIC,
  secret: false,
  codec: struct({ plmn, firstArea: uint(2), lastArea: uint(2), nameRecord: uint() }),
  first: (subscription) => [{ plmn: homePlmn(subscription), firstArea: 0, lastArea: 0xfffe, nameRecord: 1 }],
  examples: { "62f2d10000fffe01": { plmn: "262-1D", firstArea: 0, lastArea: 65534, nameRecord: 1 } },
});

const qualifier = enumeration({ replacesName: 1, besideName: 2 });

/** An icon is named by a URI, or by its record in EF_IMG. */
const ICONS = {
  in: ADF_USIM,
  size: 64,
  access: PUBLIC,
  secret: false,
  codec: tlvObject({
    uris: repeatedTag(0x80, struct({ qualifier, uri: utf8Text() })),
    images: repeatedTag(0x81, fixedStruct({ qualifier, record: uint() })),
  }),
  examples: {
    "8003012f6181020205ff": {
      uris: [{ qualifier: "replacesName" as const, uri: "/a" }],
      images: [{ qualifier: "besideName" as const, record: 5 }],
    },
  },
};

export const EF_SPNI = transparent({
  ...ICONS,
  name: "EF_SPNI",
  title: "Service provider name icon",
  clause: "TS 31.102 4.2.88",
  id: 0x6fde,
  service: 78,
});

export const EF_PNNI = linearFixed({
  ...ICONS,
  name: "EF_PNNI",
  title: "Network name icons",
  clause: "TS 31.102 4.2.89",
  id: 0x6fdf,
  records: 10,
  service: 79,
});

export const EF_NIA = linearFixed({
  name: "EF_NIA",
  title: "Network's indication of alerting",
  clause: "TS 31.102 4.2.72",
  in: ADF_USIM,
  id: 0x6fd3,
  size: 21,
  records: 4,
  service: 56,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ category: optional(uint()), text: alphaText() }),
  examples: { "04576f726bff": { category: 4, text: "Work" } },
});

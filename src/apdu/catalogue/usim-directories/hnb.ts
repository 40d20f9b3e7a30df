// DF_HNB, TS 31.102 4.4.6: the closed subscriber groups of home base stations.
import { concat } from "../../../core/bytes.js";
import {
  type Codec,
  alphaText,
  asInteger,
  asText,
  convert,
  enumeration,
  list,
  optionalTag,
  plmn,
  repeatedTag,
  struct,
  tag,
  tagged,
  tlvObject,
  toUcs2,
  uint,
  utf8Text,
} from "../../codecs/index.js";
import { malformed } from "../../malformed.js";
import { OPERATOR_WRITES, USER_WRITES, directory, linearFixed } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { sameAs } from "../same-as.js";

export const DF_HNB = directory({
  name: "DF_HNB",
  title: "Home NodeB",
  clause: "TS 31.102 4.4.6",
  in: ADF_USIM,
  id: 0x5f50,
  service: [86, 90],
});

/** TS 23.003 4.7: 27 bits. They stand at the left of four bytes, and the other five bits are set. */
const csgId = convert(uint(4), {
  read: (bits) => bits >>> 5,
  write: (value, path) => asInteger(value, path, 2 ** 27 - 1) * 32 + 31,
});

/** A type or a name of 0 is taken from elsewhere. Only the operator's lists say what a manual selection shows. */
const csgLists = list(
  tagged(
    0xa0,
    tlvObject({
      plmn: tag(0x80, plmn),
      groups: repeatedTag(0x81, struct({ typeRecord: uint(), nameRecord: uint(), id: csgId })),
      display: optionalTag(0x82, enumeration({ all: 0, operatorOnly: 1 })),
    }),
  ),
);

const alpha = alphaText();

/** These files allow only the UCS2 forms of an alpha field. Text that the GSM alphabet has may use form 81. */
const ucs2Text: Codec<string> = {
  read(bytes, path) {
    if (bytes[0] < 0x80) throw malformed(path, "its text is not in a form of UCS2");
    return alpha.read(bytes, path);
  },
  write(value, path, room) {
    const codes = alpha.write(value, path, room);
    if (codes.length === 0 || codes[0] >= 0x80) return codes;
    const wide = concat([0x80], toUcs2(asText(value, path)));
    return wide.length <= 3 + codes.length || codes.length > 0xff
      ? wide
      : concat([0x81, codes.length, 0x00], codes);
  },
};

const iconUse = enumeration({ replacesText: 1, besideText: 2 });

export const EF_ACSGL = linearFixed({
  name: "EF_ACSGL",
  title: "Allowed CSG lists",
  clause: "TS 31.102 4.4.6.2",
  in: DF_HNB,
  id: 0x4f81,
  sfi: 0x01,
  size: 50,
  records: 2,
  service: 86,
  access: USER_WRITES,
  secret: false,
  codec: csgLists,
  examples: {
    a010800300f110810601020000005f820101ff: [
      { plmn: "001-01", groups: [{ typeRecord: 1, nameRecord: 2, id: 2 }], display: "operatorOnly" },
    ],
  },
});

export const EF_CSGT = linearFixed({
  name: "EF_CSGT",
  title: "CSG types",
  clause: "TS 31.102 4.4.6.3",
  in: DF_HNB,
  id: 0x4f82,
  sfi: 0x02,
  size: 30,
  records: 2,
  service: 86,
  access: USER_WRITES,
  secret: false,
  codec: tlvObject({
    text: optionalTag(0x89, ucs2Text),
    iconByUri: optionalTag(0x80, struct({ use: iconUse, uri: utf8Text() })),
    iconByRecord: optionalTag(0x81, struct({ use: iconUse, imageRecord: uint() })),
  }),
  examples: {
    "89068103004c616281020203ff": { text: "Lab", iconByRecord: { use: "besideText", imageRecord: 3 } },
  },
});

export const EF_HNBN = linearFixed({
  name: "EF_HNBN",
  title: "Home NodeB names",
  clause: "TS 31.102 4.4.6.4",
  in: DF_HNB,
  id: 0x4f83,
  sfi: 0x03,
  size: 30,
  records: 2,
  service: 86,
  access: USER_WRITES,
  secret: false,
  codec: tagged(0x80, ucs2Text),
  examples: { "80068103004c6162ff": "Lab", "8003800416ff": "Ж" },
});

const OPERATORS = { in: DF_HNB, records: 2, service: 90, access: OPERATOR_WRITES };

export const EF_OCSGL = linearFixed({
  ...sameAs(EF_ACSGL),
  ...OPERATORS,
  name: "EF_OCSGL",
  title: "Operator's CSG lists",
  clause: "TS 31.102 4.4.6.5",
  id: 0x4f84,
  sfi: 0x04,
});

export const EF_OCSGT = linearFixed({
  ...sameAs(EF_CSGT),
  ...OPERATORS,
  name: "EF_OCSGT",
  title: "Operator's CSG types",
  clause: "TS 31.102 4.4.6.6",
  id: 0x4f85,
  sfi: 0x05,
});

export const EF_OHNBN = linearFixed({
  ...sameAs(EF_HNBN),
  ...OPERATORS,
  name: "EF_OHNBN",
  title: "Operator's Home NodeB names",
  clause: "TS 31.102 4.4.6.7",
  id: 0x4f86,
  sfi: 0x06,
});

// The files directly under DF_TELECOM: TS 51.011 10.5 for a 2G handset, and TS 31.102 4.5.
import { concat } from "../../../core/bytes.js";
import {
  type Codec,
  asText,
  fromGsmCodes,
  fromUcs2,
  hexBytes,
  paddedHex,
  struct,
  tag,
  tlvObject,
  toGsmCodes,
  toUcs2,
  uint,
} from "../../codecs/index.js";
import {
  ADM,
  ALWAYS,
  type CardFile,
  PIN,
  PIN2,
  USER_WRITES,
  cyclic,
  linearFixed,
  link,
  transparent,
} from "../declare.js";
import { GSM_EF_SUME } from "../gsm/files.js";
import { simService } from "../gsm/service-table.js";
import { sameAs } from "../same-as.js";
import { taggedText } from "../usim/gba.js";
import * as usim from "../usim/index.js";
import { DF_TELECOM } from "./directory.js";
import * as phonebook from "./phonebook.js";

/** `clause` is the last part of a number of TS 51.011 10.5. */
function shared(
  clause: string,
  id: number,
  target: CardFile,
  details: Partial<Parameters<typeof link>[1]>,
): CardFile {
  return link(target, { in: DF_TELECOM, id, clause: `TS 51.011 10.5.${clause}`, ...details });
}

/** A 2G handset finds here the phonebook's entries (TS 31.102 4.5.1 to 4.5.3), and the USIM's numbers and messages. */
export const TELECOM_LINKS = [
  shared("1", 0x6f3a, phonebook.EF_ADN, {
    ...simService(2),
    access: { ...USER_WRITES, activate: PIN2, deactivate: PIN2 },
  }),
  shared("2", 0x6f3b, usim.EF_FDN, simService(3)),
  shared("3", 0x6f3c, usim.EF_SMS, simService(4)),
  shared("4.2", 0x6f4f, phonebook.EF_CCP1, { ...simService(48), name: "EF_ECCP" }),
  shared("5", 0x6f40, usim.EF_MSISDN, simService(9)),
  shared("6", 0x6f42, usim.EF_SMSP, simService(12)),
  shared("7", 0x6f43, usim.EF_SMSS, simService(4)),
  shared("9", 0x6f49, usim.EF_SDN, simService(18)),
  shared("10", 0x6f4a, phonebook.EF_EXT1, simService(10)),
  shared("11", 0x6f4b, usim.EF_EXT2, simService(11)),
  shared("12", 0x6f4c, usim.EF_EXT3, simService(19)),
  shared("13", 0x6f4d, usim.EF_BDN, simService(31)),
  shared("14", 0x6f4e, usim.EF_EXT4, simService(32)),
  shared("15", 0x6f47, usim.EF_SMSR, simService(35)),
  shared("16", 0x6f58, usim.EF_CMI, {}),
];

/** TS 31.102 4.5.3 forbids it on a card that has a phonebook. */
export const EF_CCP = linearFixed({
  ...sameAs(phonebook.EF_CCP1),
  name: "EF_CCP",
  clause: "TS 51.011 10.5.4.1",
  in: DF_TELECOM,
  id: 0x6f3d,
  size: 14,
  records: 5,
  ...simService(6),
});

export const EF_LND = cyclic({
  ...sameAs(phonebook.EF_ADN),
  name: "EF_LND",
  title: "Last numbers dialled",
  clause: "TS 51.011 10.5.8",
  in: DF_TELECOM,
  id: 0x6f44,
  records: 10,
  ...simService(13),
});

export const EF_SUME = transparent({
  ...sameAs(GSM_EF_SUME),
  clause: "TS 31.102 4.5.4",
  in: DF_TELECOM,
  id: 0x6f54,
});

/** Anyone may read what helps in an emergency. The holder hides it by deactivating the file. */
export const EMERGENCY_ACCESS = { read: ALWAYS, update: PIN, activate: PIN, deactivate: PIN } as const;

export const EF_ICE_DN = linearFixed({
  ...sameAs(phonebook.EF_ADN),
  name: "EF_ICE_DN",
  title: "Numbers to call in an emergency",
  clause: "TS 31.102 4.5.6",
  in: DF_TELECOM,
  id: 0x6fe0,
  records: 5,
  access: EMERGENCY_ACCESS,
});

const SCHEME = { gsm: 0x04, ucs2: 0x08 };
const otherScheme = struct({ codingScheme: uint(), data: hexBytes() });

/** TS 102 223 8.15: text behind its data coding scheme. Packed text shows as hex. */
const textString: Codec<string | { codingScheme: number; data: string }> = {
  read(bytes, path) {
    if (bytes.length === 0) return "";
    if (bytes[0] === SCHEME.gsm) return fromGsmCodes(bytes.subarray(1), path);
    return bytes[0] === SCHEME.ucs2 && bytes.length % 2 === 1
      ? fromUcs2(bytes.subarray(1))
      : otherScheme.read(bytes, path);
  },
  write(value, path, room) {
    if (typeof value === "object") return otherScheme.write(value, path, room);
    const text = asText(value, path);
    const codes = toGsmCodes(text);
    return codes ? concat(text ? [SCHEME.gsm] : [], codes) : concat([SCHEME.ucs2], toUcs2(text));
  },
};

export const EF_ICE_FF = linearFixed({
  name: "EF_ICE_FF",
  title: "Notes for an emergency",
  clause: "TS 31.102 4.5.7",
  in: DF_TELECOM,
  id: 0x6fe1,
  size: 128,
  records: 5,
  access: EMERGENCY_ACCESS,
  secret: false,
  codec: tlvObject({ label: tag(0x80, textString), content: tag(0x81, textString) }),
  examples: {
    "8004044c61628103080416ff": { label: "Lab", content: "Ж" },
    "800081020041": { label: "", content: { codingScheme: 0, data: "41" } },
  },
});

/** Only TS 102 222 lays out its records, so they show as hex. */
export const EF_RMA = linearFixed({
  name: "EF_RMA",
  title: "Remote management actions",
  clause: "TS 31.102 4.5.8",
  in: DF_TELECOM,
  id: 0x6f53,
  size: 64,
  records: 4,
  access: { read: ADM, update: ADM },
  codec: struct({ action: paddedHex() }),
  examples: { "810100ff": { action: "810100" } },
});

export const EF_PSISMSC = linearFixed({
  name: "EF_PSISMSC",
  title: "URI of the SMS centre, for SMS over IP",
  clause: "TS 31.102 4.5.9",
  in: DF_TELECOM,
  id: 0x6fe5,
  size: 64,
  records: 1,
  allServices: [12, 91],
  usual: true,
  access: USER_WRITES,
  secret: false,
  codec: taggedText,
  examples: { "800d74656c3a2b3135353530313030ff": "tel:+15550100" },
});

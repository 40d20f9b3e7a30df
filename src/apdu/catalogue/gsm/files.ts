// The files of DF_GSM that the USIM lacks, or codes in another way.
import {
  alphaText,
  bcdDigits,
  enumeration,
  flags,
  hexBytes,
  list,
  optional,
  optionalTag,
  struct,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { ADM, ALWAYS, PIN, PUBLIC, USER_WRITES, directory, transparent } from "../declare.js";
import { plmnList } from "../usim/common.js";
import { mexeFiles } from "../usim-directories/mexe.js";
import { solsaFiles } from "../usim-directories/solsa.js";
import { DF_GSM } from "./directory.js";
import { simService } from "./service-table.js";

/** TS 23.038 clause 5: the languages of cell broadcast, named here by their codes in ISO 639. */
const language = enumeration({
  de: 0x00,
  en: 0x01,
  it: 0x02,
  fr: 0x03,
  es: 0x04,
  nl: 0x05,
  sv: 0x06,
  da: 0x07,
  pt: 0x08,
  fi: 0x09,
  no: 0x0a,
  el: 0x0b,
  tr: 0x0c,
  hu: 0x0d,
  pl: 0x0e,
  unspecified: 0x0f,
  cs: 0x20,
  he: 0x21,
  ar: 0x22,
  ru: 0x23,
  is: 0x24,
});

export const EF_LP = transparent({
  name: "EF_LP",
  title: "Preferred languages",
  clause: "TS 51.011 10.3.1",
  in: DF_GSM,
  id: 0x6f05,
  size: 5,
  mandatory: true,
  access: { read: ALWAYS, update: PIN },
  secret: false,
  codec: list(optional(language)),
  first: ["en"],
  examples: { "010023ff": ["en", "de", "ru"] },
});

export const EF_PLMNSEL = transparent({
  name: "EF_PLMNsel",
  title: "Preferred networks",
  clause: "TS 51.011 10.3.4",
  in: DF_GSM,
  id: 0x6f30,
  size: 60,
  ...simService(7),
  access: USER_WRITES,
  secret: false,
  codec: plmnList,
  examples: { "42f618130062ffffff": ["246-81", "310-260"] },
});

/** Octets 2 to 17 of the neighbour cell description of TS 44.018. */
export const EF_BCCH = transparent({
  name: "EF_BCCH",
  title: "Broadcast control channels",
  clause: "TS 51.011 10.3.14",
  in: DF_GSM,
  id: 0x6f74,
  size: 16,
  mandatory: true,
  access: USER_WRITES,
  secret: false,
  codec: struct({ neighbourCells: hexBytes(16) }),
  examples: { "00000000000000000000000000000005": { neighbourCells: "00000000000000000000000000000005" } },
});

export const EF_PHASE = transparent({
  name: "EF_Phase",
  title: "Phase of the SIM",
  clause: "TS 51.011 10.3.19",
  in: DF_GSM,
  id: 0x6fae,
  size: 1,
  mandatory: true,
  access: PUBLIC,
  secret: false,
  codec: enumeration({ phase1: 0, phase2: 2, phase2WithProfileDownload: 3 }),
  first: "phase2",
  examples: { "03": "phase2WithProfileDownload" },
});

export const GSM_EF_ECC = transparent({
  name: "EF_ECC",
  title: "Emergency call codes",
  clause: "TS 51.011 10.3.27",
  in: DF_GSM,
  id: 0x6fb7,
  size: 15,
  usual: true,
  access: PUBLIC,
  secret: false,
  codec: list(optional(bcdDigits(3))),
  first: ["112", "911"],
  examples: { "11f2ff19f1ffffffff": ["112", "911"] },
});

/** The data objects of TS 102 223 8.2 and 8.31. A tag may have its top bit set, which demands comprehension. */
const icon = struct({ use: flags("besideTitle"), imageRecord: uint() });

export const GSM_EF_SUME = transparent({
  name: "EF_SUME",
  title: "Title of the toolkit's menu",
  clause: "TS 51.011 10.3.34",
  in: DF_GSM,
  id: 0x6f54,
  size: 22,
  access: { read: ADM, update: ADM },
  secret: false,
  codec: tlvObject({
    title: optionalTag(0x85, alphaText()),
    optionalTitle: optionalTag(0x05, alphaText()),
    icon: optionalTag(0x9e, icon),
    optionalIcon: optionalTag(0x1e, icon),
  }),
  examples: { "85034c61629e020102ff": { title: "Lab", icon: { use: ["besideTitle"], imageRecord: 2 } } },
});

export const GSM_DF_SOLSA = directory({
  name: "DF_SoLSA",
  title: "Localised service areas",
  clause: "TS 51.011 10.4.1",
  in: DF_GSM,
  id: 0x5f70,
  service: 40,
});

export const GSM_DF_MEXE = directory({
  name: "DF_MExE",
  title: "Mobile execution environment",
  clause: "TS 51.011 10.4.2",
  in: DF_GSM,
  id: 0x5f3c,
  service: 49,
});

export const GSM_SUBDIRECTORY_FILES = [...solsaFiles(GSM_DF_SOLSA), ...mexeFiles(GSM_DF_MEXE)];

/** Other specifications define their files. */
export const OTHER_SYSTEMS = (
  [
    ["DF_IRIDIUM", "Iridium", 0x5f30],
    ["DF_GLOBALSTAR", "Globalstar", 0x5f31],
    ["DF_ICO", "ICO", 0x5f32],
    ["DF_ACeS", "ACeS", 0x5f33],
    ["DF_EIA-TIA-553", "AMPS", 0x5f40],
    ["DF_CTS", "Cordless telephony", 0x5f60],
  ] as const
).map(([name, title, id]) => directory({ name, title, clause: "TS 51.011 10.2", in: DF_GSM, id }));

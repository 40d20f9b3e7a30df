// Telephone numbers: the subscriber's own, those that may or may not be called, and those of mailboxes.
import { alphaText, bcdDigits, flags, optional, struct, uint } from "../../codecs/index.js";
import { OPERATOR_WRITES, PIN2_WRITES, PUBLIC, USER_WRITES, linearFixed } from "../declare.js";
import { ADF_USIM } from "../directories.js";
import {
  DIALLING_EXAMPLES,
  DIALLING_FIELDS,
  EXTENSION_EXAMPLES,
  bearerCapability,
  diallingRecord,
  extensionRecord,
  recordNumber,
} from "./common.js";
import { taggedText } from "./gba.js";

const NUMBERS = { in: ADF_USIM, size: 34, secret: false, codec: diallingRecord, examples: DIALLING_EXAMPLES };

export const EF_MSISDN = linearFixed({
  ...NUMBERS,
  name: "EF_MSISDN",
  title: "The subscriber's own numbers",
  clause: "TS 31.102 4.2.26",
  id: 0x6f40,
  records: 6,
  service: 21,
  access: USER_WRITES,
  first: ({ msisdn }) => (msisdn ? [{ number: `+${msisdn}` }] : []),
});

export const EF_FDN = linearFixed({
  ...NUMBERS,
  name: "EF_FDN",
  title: "Fixed dialling numbers",
  clause: "TS 31.102 4.2.24",
  id: 0x6f3b,
  size: 28,
  records: 20,
  service: [2, 89],
  access: PIN2_WRITES,
});

export const EF_SDN = linearFixed({
  ...NUMBERS,
  name: "EF_SDN",
  title: "Service dialling numbers",
  clause: "TS 31.102 4.2.29",
  id: 0x6f49,
  records: 20,
  service: [4, 89],
  access: OPERATOR_WRITES,
});

export const EF_MBDN = linearFixed({
  ...NUMBERS,
  name: "EF_MBDN",
  title: "Mailbox dialling numbers",
  clause: "TS 31.102 4.2.60",
  id: 0x6fc7,
  records: 5,
  service: 47,
  access: USER_WRITES,
});

export const EF_BDN = linearFixed({
  name: "EF_BDN",
  title: "Barred dialling numbers",
  clause: "TS 31.102 4.2.44",
  in: ADF_USIM,
  id: 0x6f4d,
  size: 29,
  records: 10,
  service: 6,
  access: PIN2_WRITES,
  secret: false,
  codec: struct({ ...DIALLING_FIELDS, comparisonRecord: recordNumber }),
  examples: { "4104819000ddffffffffffffffffff01": { name: "A", number: "0900??", comparisonRecord: 1 } },
});

export const EF_CMI = linearFixed({
  name: "EF_CMI",
  title: "Comparison methods for barred numbers",
  clause: "TS 31.102 4.2.46",
  in: ADF_USIM,
  id: 0x6f58,
  size: 11,
  records: 10,
  service: 6,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ name: optional(alphaText()), method: optional(uint()) }),
  examples: { "416c6cff02": { name: "All", method: 2 } },
});

export const EF_ECC = linearFixed({
  name: "EF_ECC",
  title: "Emergency call codes",
  clause: "TS 31.102 4.2.21",
  in: ADF_USIM,
  id: 0x6fb7,
  sfi: 0x01,
  size: 16,
  records: 5,
  mandatory: true,
  access: PUBLIC,
  secret: false,
  codec: struct({
    number: optional(bcdDigits(3)),
    name: optional(alphaText()),
    // TS 24.008 10.5.4.33
    categories: flags(
      "police",
      "ambulance",
      "fireBrigade",
      "marineGuard",
      "mountainRescue",
      "manualEcall",
      "automaticEcall",
    ),
  }),
  first: [
    { number: "112", categories: [] },
    { number: "911", categories: [] },
  ],
  examples: {
    "11f2ff534f53ff06": { number: "112", name: "SOS", categories: ["ambulance", "fireBrigade"] },
    ffffff00: { categories: [] },
  },
});

const EXTENSION = {
  in: ADF_USIM,
  size: 13,
  secret: false,
  codec: extensionRecord,
  unused: { type: "free" as const },
  examples: EXTENSION_EXAMPLES,
};

export const EF_EXT2 = linearFixed({
  ...EXTENSION,
  name: "EF_EXT2",
  title: "Extensions of EF_FDN",
  clause: "TS 31.102 4.2.30",
  id: 0x6f4b,
  records: 16,
  service: 3,
  access: PIN2_WRITES,
});

export const EF_EXT3 = linearFixed({
  ...EXTENSION,
  name: "EF_EXT3",
  title: "Extensions of EF_SDN",
  clause: "TS 31.102 4.2.31",
  id: 0x6f4c,
  records: 16,
  service: 5,
  access: OPERATOR_WRITES,
});

export const EF_EXT4 = linearFixed({
  ...EXTENSION,
  name: "EF_EXT4",
  title: "Extensions of EF_BDN",
  clause: "TS 31.102 4.2.45",
  id: 0x6f55,
  records: 4,
  service: 7,
  access: PIN2_WRITES,
});

export const EF_EXT5 = linearFixed({
  ...EXTENSION,
  name: "EF_EXT5",
  title: "Extensions of EF_MSISDN and of the call lists",
  clause: "TS 31.102 4.2.37",
  id: 0x6f4e,
  records: 10,
  service: 44,
  access: USER_WRITES,
});

export const EF_EXT6 = linearFixed({
  ...EXTENSION,
  name: "EF_EXT6",
  title: "Extensions of EF_MBDN",
  clause: "TS 31.102 4.2.61",
  id: 0x6fc8,
  records: 4,
  usual: true,
  access: USER_WRITES,
});

export const EF_EXT7 = linearFixed({
  ...EXTENSION,
  name: "EF_EXT7",
  title: "Extensions of EF_CFIS",
  clause: "TS 31.102 4.2.65",
  id: 0x6fcc,
  records: 4,
  usual: true,
  access: USER_WRITES,
});

export const EF_CCP2 = linearFixed({
  name: "EF_CCP2",
  title: "Bearer capabilities of numbers",
  clause: "TS 31.102 4.2.38",
  in: ADF_USIM,
  id: 0x6f4f,
  sfi: 0x16,
  size: 15,
  records: 5,
  service: 14,
  access: USER_WRITES,
  secret: false,
  codec: bearerCapability,
  examples: { "01a0ffff": { bearerCapability: "a0" } },
});

const URIS = {
  in: ADF_USIM,
  size: 128,
  records: 10,
  secret: false,
  codec: struct({ uri: taggedText, name: optional(alphaText()) }),
  examples: { "80077369703a6140624c6162ff": { uri: "sip:a@b", name: "Lab" } },
};

export const EF_FDNURI = linearFixed({
  ...URIS,
  name: "EF_FDNURI",
  title: "Fixed dialling URIs",
  clause: "TS 31.102 4.2.97",
  id: 0x6fed,
  access: PIN2_WRITES,
});

export const EF_BDNURI = linearFixed({
  ...URIS,
  name: "EF_BDNURI",
  title: "Barred dialling URIs",
  clause: "TS 31.102 4.2.98",
  id: 0x6fee,
  access: PIN2_WRITES,
});

export const EF_SDNURI = linearFixed({
  ...URIS,
  name: "EF_SDNURI",
  title: "Service dialling URIs",
  clause: "TS 31.102 4.2.99",
  id: 0x6fef,
  access: OPERATOR_WRITES,
});

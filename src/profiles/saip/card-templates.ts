// The file templates of the MF, its directories and the ISIM, in the order of their element's fields.
// The values are those of annex A of the TCA's eUICC Profile Package 3.3.1, as pySim lists them.
// Where pySim gives an identifier twice, or another than TS 31.102 does, it is corrected.
import type { Row } from "./row.js";

// prettier-ignore
export const MF: readonly Row[] = [
  ["mf", 0x3f00, "df", 14],
  ["ef-pl", 0x2f05, "transparent", 1, { sfi: 5, size: 2 }],
  ["ef-iccid", 0x2fe2, "transparent", 11, { size: 10 }],
  ["ef-dir", 0x2f00, "linear-fixed", 10, { sfi: 30 }],
  ["ef-arr", 0x2f06, "linear-fixed", 10],
  ["ef-umpc", 0x2f08, "transparent", 10, { sfi: 8, size: 5 }],
];

// prettier-ignore
export const CD: readonly Row[] = [
  ["df-cd", 0x7f11, "df", 14],
  ["ef-launchpad", 0x6f01, "transparent", 2],
  ["ef-icon", 0x6f40, "transparent", 2],
];

// prettier-ignore
export const PHONEBOOK: readonly Row[] = [
  ["df-phonebook", 0x5f3a, "df", 14],
  ["ef-pbr", 0x4f30, "linear-fixed", 2],
  ["ef-ext1", 0x4f38, "linear-fixed", 5, { size: 13, fill: "00ff...ff" }],
  ["ef-aas", 0x4f40, "linear-fixed", 5],
  ["ef-gas", 0x4f48, "linear-fixed", 5],
  ["ef-psc", 0x4f22, "transparent", 5, { size: 4, fill: "00000000" }],
  ["ef-cc", 0x4f23, "transparent", 5, { size: 2, fill: "0000" }],
  ["ef-puid", 0x4f24, "transparent", 5, { size: 2, fill: "0000" }],
  ["ef-iap", 0x4f50, "linear-fixed", 5],
  ["ef-adn", 0x4f58, "linear-fixed", 5],
  ["ef-pbc", 0x4f60, "linear-fixed", 5, { size: 2, fill: "00...00" }],
  ["ef-anr", 0x4f68, "linear-fixed", 5],
  ["ef-puri", 0x4f70, "linear-fixed", 5],
  ["ef-email", 0x4f78, "linear-fixed", 5],
  ["ef-sne", 0x4f80, "linear-fixed", 5],
  ["ef-uid", 0x4f88, "linear-fixed", 5, { size: 2, fill: "0000" }],
  ["ef-grp", 0x4f90, "linear-fixed", 5, { fill: "00...00" }],
  ["ef-ccp1", 0x4f98, "linear-fixed", 5],
];

// prettier-ignore
export const TELECOM: readonly Row[] = [
  ["df-telecom", 0x7f10, "df", 14],
  ["ef-arr", 0x6f06, "linear-fixed", 10],
  ["ef-rma", 0x6f53, "linear-fixed", 3],
  ["ef-sume", 0x6f54, "transparent", 3, { size: 22 }],
  ["ef-ice-dn", 0x6fe0, "linear-fixed", 9, { size: 24, records: 50 }],
  ["ef-ice-ff", 0x6fe1, "linear-fixed", 9],
  ["ef-psismsc", 0x6fe5, "linear-fixed", 5],
  ["df-graphics", 0x5f50, "df", 14],
  ["ef-img", 0x4f20, "linear-fixed", 2, { fill: "00ff...ff" }],
  ["ef-iidf", 0x4f40, "transparent", 2],
  ["ef-ice-graphics", 0x4f21, "ber-tlv", 9],
  ["ef-launch-scws", 0x4f01, "transparent", 10],
  ["ef-icon", 0x4f80, "transparent", 10],
  ...PHONEBOOK,
  ["df-multimedia", 0x5f3b, "df", 14],
  ["ef-mml", 0x4f47, "ber-tlv", 5],
  ["ef-mmdf", 0x4f48, "ber-tlv", 5],
  ["df-mmss", 0x5f3c, "df", 14],
  ["ef-mlpl", 0x4f20, "transparent", 2, { sfi: 1 }],
  ["ef-mspl", 0x4f21, "transparent", 2, { sfi: 2 }],
  ["ef-mmssmode", 0x4f22, "transparent", 2, { sfi: 3, size: 1 }],
  ["df-mcs", 0x5f3d, "df", 14],
  ["ef-mst", 0x4f01, "transparent", 2, { sfi: 1 }],
  ["ef-mcs-config", 0x4f02, "ber-tlv", 2, { sfi: 2 }],
  ["df-v2x", 0x5f3e, "df", 14],
  ["ef-vst", 0x4f01, "transparent", 2, { sfi: 1 }],
  ["ef-v2x-config", 0x4f02, "ber-tlv", 2, { sfi: 2 }],
  ["ef-v2xp-pc5", 0x4f03, "transparent", 2],
  ["ef-v2xp-Uu", 0x4f04, "transparent", 2],
];

// prettier-ignore
export const ISIM: readonly Row[] = [
  ["adf-isim", undefined, "df", 14],
  ["ef-impi", 0x6f02, "transparent", 2, { sfi: 2 }],
  ["ef-impu", 0x6f04, "linear-fixed", 2, { sfi: 4, records: 1 }],
  ["ef-domain", 0x6f03, "transparent", 2, { sfi: 5 }],
  ["ef-ist", 0x6f07, "transparent", 2, { sfi: 7, size: 14 }],
  ["ef-ad", 0x6fad, "transparent", 10, { sfi: 3, size: 3, fill: "000000" }],
  ["ef-arr", 0x6f06, "linear-fixed", 10, { sfi: 6 }],
];

// prettier-ignore
export const OPTIONAL_ISIM: readonly Row[] = [
  ["ef-pcscf", 0x6f09, "linear-fixed", 2, { records: 1 }],
  ["ef-sms", 0x6f3c, "linear-fixed", 5, { size: 176, records: 10, fill: "00ff...ff" }],
  ["ef-smsp", 0x6f42, "linear-fixed", 5, { size: 38, records: 1 }],
  ["ef-smss", 0x6f43, "transparent", 5, { size: 2, fill: "ffff" }],
  ["ef-smsr", 0x6f47, "linear-fixed", 5, { size: 30, records: 10, fill: "00ff...ff" }],
  ["ef-gbabp", 0x6fd5, "transparent", 5],
  ["ef-gbanl", 0x6fd7, "linear-fixed", 2],
  ["ef-nafkca", 0x6fdd, "linear-fixed", 2],
  ["ef-uicciari", 0x6fe7, "linear-fixed", 2],
  ["ef-frompreferred", 0x6ff7, "transparent", 2, { size: 1, fill: "00" }],
  ["ef-imsconfigdata", 0x6ff8, "ber-tlv", 2],
  ["ef-xcapconfigdata", 0x6ffc, "ber-tlv", 2],
  ["ef-webrtcuri", 0x6ffa, "linear-fixed", 2],
  ["ef-mudmidconfigdata", 0x6ffe, "ber-tlv", 2],
];

// prettier-ignore
export const EAP: readonly Row[] = [
  ["df-eap", undefined, "df", 14],
  ["ef-eapkeys", 0x4f01, "transparent", 2],
  ["ef-eapstatus", 0x4f02, "transparent", 2, { size: 1, fill: "00" }],
  ["ef-puid", 0x4f03, "transparent", 2],
  ["ef-ps", 0x4f04, "transparent", 5],
  ["ef-curid", 0x4f20, "transparent", 5],
  ["ef-reid", 0x4f21, "transparent", 5],
  ["ef-realm", 0x4f22, "transparent", 5],
];

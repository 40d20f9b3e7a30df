// The messages that carry RAND, AUTN and AUTS, each known by the bytes around those values.
import { fromHex, hex } from "../../core/bytes.js";

export type AkaName = "RAND" | "AUTN" | "AUTS";

export interface FramedValues {
  readonly message: string;
  readonly values: readonly (readonly [AkaName, Uint8Array])[];
}

const RAND = "(?<RAND>.{32})";
const AUTN = "(?<AUTN>.{32})";
const AUTS = "(?<AUTS>.{28})";
/** The header of an AVP of 3GPP: its code, flags, length and vendor (RFC 6733 4.1). */
const avp = (code: string, length: string): string => `0000${code}[8c]00000${length}000028af`;

const FRAMES = (
  [
    // TS 31.102 7.1.2. Android's getIccAuthentication takes and gives the same bytes, in base64.
    ["the data of AUTHENTICATE", `^(?:2[23])?(?:dd)?10${RAND}10${AUTN}(?:00)?$`],
    ["a card's answer to AUTHENTICATE", `^dc0e${AUTS}(?:9000|91..)?$`],
    // TS 24.301 8.2.7, TS 24.501 8.2.1, and TS 24.008 9.2.2 and 9.4.9
    ["an EPS Authentication Request", `07520.${RAND}10${AUTN}`],
    ["a 5GS Authentication Request", `7e00560.02.{4}21${RAND}2010${AUTN}`],
    ["an MM Authentication Request", `05120.${RAND}2010${AUTN}`],
    ["a GMM Authentication and Ciphering Request", `0812.{4}21${RAND}8.2810${AUTN}`],
    // TS 24.301 8.2.5, TS 24.501 8.2.4, and TS 24.008 9.4.10a and 9.2.3a, with the cause "synch failure"
    ["a NAS Authentication Failure", `(?:(?:075c|7e0059|081c)1530|05[159d]c1522)0e${AUTS}`],
    // RFC 4187 10.6, 10.7 and 10.9
    ["an EAP-AKA challenge", `01050000${RAND}(?:.{8}){0,64}?02050000${AUTN}`],
    ["an EAP-AKA challenge", `02050000${AUTN}(?:.{8}){0,64}?01050000${RAND}`],
    ["an EAP-AKA synchronisation failure", `02..00..(?:17|32)040000(?:1801.{4})?0404${AUTS}`],
    // TS 29.272 7.3.18 and 7.3.15, and TS 29.229 6.3.10 and 6.3.11
    ["a Diameter vector", `${avp("05a7", "1c")}${RAND}(?:.{8}){0,16}?${avp("05a9", "1c")}${AUTN}`],
    ["Diameter's SIP-Authenticate", `${avp("0261", "2c")}${RAND}${AUTN}`],
    ["a Diameter request to resynchronise", `${avp("0(?:583|262)", "2a")}${RAND}${AUTS}`],
  ] as const
).map(([message, pattern]) => ({ message, pattern: new RegExp(pattern, "g") }));

/** The messages may lie anywhere in the bytes, as they do in a dump of a whole packet. */
export function framedValuesIn(bytes: Uint8Array): FramedValues[] {
  if (bytes.length < 16) return [];
  const digits = hex(bytes);
  return FRAMES.flatMap(({ message, pattern }) =>
    [...digits.matchAll(pattern)]
      .filter(({ index }) => index % 2 === 0)
      .map(({ groups = {} }) => ({
        message,
        values: Object.entries(groups).map(([name, value]) => [name as AkaName, fromHex(value)] as const),
      })),
  );
}

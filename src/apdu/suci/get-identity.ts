// GET IDENTITY, TS 31.102 7.5.2. Its answer holds the value of a 5GS mobile identity (TS 24.501 9.11.3.4).
import { EMPTY, concat, copy, fromUtf8, utf8 } from "../../core/bytes.js";
import { fromSwappedBcd, toSwappedBcd } from "../../gba/identities.js";
import { plmn } from "../codecs/digits.js";
import { type Command, INS, LE_ALL, makeCommand } from "../command.js";
import { malformed } from "../malformed.js";
import { decodeTlvs, encodeTlv, needTlv } from "../tlv.js";
import { SUPI_TYPE, type Suci } from "./suci.js";
import { parseSuciNai, suciNai } from "./text.js";

/** P2. `nswo` is for non-seamless WLAN offload, and always gives a NAI. */
export const IDENTITY_CONTEXT = { suci: 0x01, nswo: 0x02 } as const;

export const SUCI_TAG = 0xa1;
/** The first byte, by SUPI type. A line and a cable have each other's numbers here. */
const FIRST_BYTE = [0x01, 0x11, 0x31, 0x21];
const OUTPUT_OFFSET = 8;

export function getIdentity(): Command {
  return { ...makeCommand(INS.getIdentity, 0, IDENTITY_CONTEXT.suci, EMPTY, LE_ALL), cla: 0x80 };
}

export function encodeMobileIdentity(suci: Suci, asNai = suci.supiType !== SUPI_TYPE.imsi): Uint8Array {
  const { supiType, homeNetwork, routingIndicator, scheme, keyId, output } = suci;
  if (asNai) return concat([FIRST_BYTE[supiType]], utf8(suciNai(suci)));
  const network = plmn.write(homeNetwork, "the home network", 3);
  return concat([FIRST_BYTE[supiType]], network, toSwappedBcd(routingIndicator, 2), [scheme, keyId], output);
}

export function decodeMobileIdentity(bytes: Uint8Array): Suci {
  if (!FIRST_BYTE.includes(bytes[0])) throw malformed("the identity", "its first byte is not that of a SUCI");
  const fromNai = parseSuciNai(fromUtf8(copy(bytes, 1)));
  if (fromNai) return fromNai;
  if (bytes[0] !== FIRST_BYTE[SUPI_TYPE.imsi])
    throw malformed("the SUCI", "its NAI is not one of TS 23.003 28.7.3");
  if (bytes.length <= OUTPUT_OFFSET) throw malformed("the SUCI", "it has no scheme output");
  const homeNetwork = plmn.read(copy(bytes, 1, 4), "the SUCI's home network");
  if (!homeNetwork) throw malformed("the SUCI", "its home network is blank");
  return {
    supiType: SUPI_TYPE.imsi,
    homeNetwork,
    routingIndicator: fromSwappedBcd(copy(bytes, 4, 6)) || "0",
    scheme: bytes[6] & 0x0f,
    keyId: bytes[7],
    output: copy(bytes, OUTPUT_OFFSET),
  };
}

export function encodeIdentityAnswer(suci: Suci, asNai?: boolean): Uint8Array {
  return encodeTlv(SUCI_TAG, encodeMobileIdentity(suci, asNai));
}

export function decodeIdentityAnswer(data: Uint8Array): Suci {
  return decodeMobileIdentity(needTlv("the card's answer to GET IDENTITY", decodeTlvs(data), SUCI_TAG));
}

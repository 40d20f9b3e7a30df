// A package's AKA parameters.
import { type Tlv, findTlv } from "../../apdu/tlv.js";
import { copy, toUint } from "../../core/bytes.js";
import { algorithmFor } from "../../crypto/credentials.js";
import { splitConstants, unlessStandard } from "../../crypto/milenage-constants.js";
import type { Credentials } from "../../gba/subscriber.js";
import { SQN_SLOTS } from "../../uicc/sqn.js";
import type { ProfileFiles, WholeProfile } from "../profile.js";
import { damaged, fieldsOf, neededBytes, optionalBytes, smallNumber } from "./der.js";

export type Aka = Pick<WholeProfile, "credentials" | "sqnSlots">;

const [MILENAGE, TUAK, XOR] = [1, 2, 3];
const HIGHEST_SEQ = 2 ** 43 - 1;

function credentialsOf(fields: readonly Tlv[], files: ProfileFiles): Credentials | undefined {
  const id = smallNumber(fields, 0x80, "algorithmID");
  const [options] = neededBytes(fields, 0x81, "algorithmOptions", 1);
  const key = (tag: number, name: string): Uint8Array => copy(neededBytes(fields, tag, name, 16, 32));
  // Bits 1 to 3 of the options give the size of RES, bits 4 to 6 that of the MAC, and bit 7 that of CK and IK.
  const resLength = 4 << (options & 0x07);
  if (id === XOR) return { algorithm: "xor", k: key(0x82, "key"), resLength: Math.min(16, resLength) };
  if (id !== MILENAGE && id !== TUAK) {
    files.note("a software card does not have the algorithm with the number", String(id));
    return undefined;
  }
  const keys = { k: key(0x82, "key"), opc: key(0x83, "opc") };
  if (findTlv(fields, 0x86))
    files.note("the package limits the number of authentications, and the card does not");
  if (id === MILENAGE) {
    const [r, c] = [
      optionalBytes(fields, 0x84, "rotationConstants", 5),
      optionalBytes(fields, 0x85, "xoringConstants", 80),
    ];
    return {
      algorithm: "milenage",
      ...keys,
      ...unlessStandard({ milenageR: r && [...r], milenageC: c && splitConstants(c) }),
    };
  }
  const [macLength, ckLength] = [8 << ((options >> 3) & 0x07), options & 0x40 ? 32 : 16];
  files.note(
    `check TUAK's sizes against the HSS: RES is taken to have ${resLength} bytes, the MAC ${macLength}, and CK and IK ${ckLength}`,
  );
  const keccakIterations = smallNumber(fields, 0x87, "numberOfKeccak", 1);
  return { algorithm: "tuak", ...keys, resLength, macLength, ckLength, ikLength: ckLength, keccakIterations };
}

/** Undefined for an element that only points to another application's parameters. */
export function readAka(fields: readonly Tlv[], files: ProfileFiles): Aka | undefined {
  const choice = fieldsOf(findTlv(fields, 0xa1));
  if (findTlv(choice, 0xa0)) return undefined;
  const credentials = credentialsOf(fieldsOf(findTlv(choice, 0xa1)), files);
  if (credentials) algorithmFor(credentials);
  const initial = findTlv(fields, 0xa5);
  const sqnSlots =
    initial && fieldsOf(initial).map(({ value }) => (value.length === 6 ? toUint(value) : Infinity));
  if (sqnSlots && (sqnSlots.length !== SQN_SLOTS || sqnSlots.some((seq) => seq > HIGHEST_SEQ)))
    throw damaged(`its sqnInit must have ${SQN_SLOTS} values of 43 bits`);
  return { credentials, sqnSlots };
}

// How the content of each kind of file is written and read.
import { EMPTY, concat, copy, fromUtf8, utf8 } from "../core/bytes.js";
import { fromSwappedBcd, iccidBytes, toSwappedBcd } from "../gba/identities.js";
import { malformed } from "./malformed.js";
import { KEY_REFERENCE } from "./pin.js";
import { decodeTlvs, encodeLvs, encodeTlv, findTlv, needTlv } from "./tlv.js";

/** `encode` adds no padding. `decode` takes a whole file or record, and gives undefined for a blank one. */
export interface Codec<T> {
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array): T | undefined;
}

export function isBlank(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0xff);
}

/** `bytes`, filled with FF to `length`. */
export function padded(bytes: Uint8Array, length: number): Uint8Array {
  const whole = new Uint8Array(Math.max(length, bytes.length)).fill(0xff);
  whole.set(bytes);
  return whole;
}

export const octets: Codec<Uint8Array> = { encode: (bytes) => bytes, decode: (bytes) => bytes };

/** UTF-8 under tag 80. */
export const taggedText: Codec<string> = {
  encode: (text) => encodeTlv(0x80, utf8(text)),
  decode: (bytes) => fromUtf8(findTlv(decodeTlvs(bytes), 0x80) ?? EMPTY) || undefined,
};

export const iccid: Codec<string> = {
  encode: iccidBytes,
  decode: (bytes) => fromSwappedBcd(bytes) || undefined,
};

/** A length, then the Mobile Identity of TS 24.008 10.5.1.4, whose first nibble gives the parity. */
export const imsi: Codec<string> = {
  encode(digits) {
    const length = (digits.length >> 1) + 1;
    return concat([length], toSwappedBcd((digits.length % 2 ? "9" : "1") + digits, length));
  },
  decode(bytes) {
    if (isBlank(bytes)) return undefined;
    const digits = fromSwappedBcd(copy(bytes, 1, 1 + bytes[0])).slice(1);
    if (!/^\d{6,15}$/.test(digits)) throw malformed("EF_IMSI", "it does not hold 6 to 15 digits");
    return digits;
  },
};

export const languages: Codec<readonly string[]> = {
  encode: (codes) => utf8(codes.join("")),
  decode: (bytes) => fromUtf8(bytes).match(/[a-z]{2}/gi) ?? undefined,
};

/** An ISIM's EF_AD has no MNC length, and neither has that of some old USIMs. */
export const administrativeData: Codec<{ readonly mode: number; readonly mncLength?: 2 | 3 }> = {
  encode: ({ mode, mncLength }) => Uint8Array.from(mncLength ? [mode, 0, 0, mncLength] : [mode, 0, 0]),
  decode(bytes) {
    const length = bytes[3] & 0x0f;
    if (isBlank(bytes)) return undefined;
    return { mode: bytes[0], mncLength: length === 2 || length === 3 ? length : undefined };
  },
};

export const applicationTemplate: Codec<{ readonly aid: Uint8Array; readonly label?: string }> = {
  encode: ({ aid, label }) =>
    encodeTlv(0x61, encodeTlv(0x4f, aid), label ? encodeTlv(0x50, utf8(label)) : []),
  decode(bytes) {
    const template = findTlv(decodeTlvs(bytes), 0x61);
    if (!template) return undefined;
    const list = decodeTlvs(template);
    const label = findTlv(list, 0x50);
    return { aid: needTlv("a record of EF_DIR", list, 0x4f, 1, 16), label: label && fromUtf8(label) };
  },
};

/** The card writes `rand`. The other two are empty until the ME has written them. */
export interface BootstrapParameters {
  readonly rand: Uint8Array;
  readonly btid: string;
  /** As the BSF sent it: a dateTime. */
  readonly lifetime: string;
}

/** Where the B-TID's length lies in EF_GBABP: behind RAND and its length. */
export const GBABP_BTID_OFFSET = 17;

export const bootstrapParameters: Codec<BootstrapParameters> = {
  encode: ({ rand, btid, lifetime }) => encodeLvs([rand, utf8(btid), utf8(lifetime)]),
  decode(bytes) {
    let offset = 0;
    const next = (): Uint8Array => {
      if (offset >= bytes.length || bytes[offset] === 0xff) return EMPTY;
      const start = offset + 1;
      offset = start + bytes[offset];
      if (offset > bytes.length) throw malformed("EF_GBABP", "a field runs past the end of the file");
      return copy(bytes, start, offset);
    };
    const rand = next();
    return rand.length > 0 ? { rand, btid: fromUtf8(next()), lifetime: fromUtf8(next()) } : undefined;
  },
};

export const nafRecord: Codec<{ readonly nafId: Uint8Array; readonly btid: string }> = {
  encode: ({ nafId, btid }) => concat(encodeTlv(0x80, nafId), encodeTlv(0x81, utf8(btid))),
  decode(bytes) {
    const list = decodeTlvs(bytes);
    const nafId = findTlv(list, 0x80);
    return nafId?.length ? { nafId, btid: fromUtf8(findTlv(list, 0x81) ?? EMPTY) } : undefined;
  },
};

export type Condition = "always" | "pin" | "adm" | "never";

export interface Access {
  readonly read: Condition;
  readonly update: Condition;
}

const MODE = { read: 0x01, update: 0x02 };
const USER_VERIFICATION = encodeTlv(0x95, [0x08]);

function encodeRule(modes: number, condition: Condition): Uint8Array {
  const mode = encodeTlv(0x80, [modes]);
  if (condition === "always" || condition === "never")
    return concat(mode, [condition === "always" ? 0x90 : 0x97, 0]);
  return concat(mode, encodeTlv(0xa4, encodeTlv(0x83, [KEY_REFERENCE[condition]]), USER_VERIFICATION));
}

/** A record of EF_ARR, TS 102 221 9.2.4. A condition that is none of ours reads as `never`. */
export const accessRules: Codec<Access> = {
  encode: ({ read, update }) =>
    read === update
      ? encodeRule(MODE.read | MODE.update, read)
      : concat(encodeRule(MODE.read, read), encodeRule(MODE.update, update)),
  decode(bytes) {
    const list = decodeTlvs(bytes);
    const conditionOf = (mode: number): Condition => {
      const at = list.findIndex(({ tag, value }) => tag === 0x80 && value[0] & mode);
      const rule = at === -1 ? undefined : list.at(at + 1);
      if (rule?.tag === 0x90) return "always";
      const key = rule?.tag === 0xa4 ? findTlv(decodeTlvs(rule.value), 0x83)?.[0] : undefined;
      return (["pin", "adm"] as const).find((name) => KEY_REFERENCE[name] === key) ?? "never";
    };
    return list.length > 0 ? { read: conditionOf(MODE.read), update: conditionOf(MODE.update) } : undefined;
  },
};

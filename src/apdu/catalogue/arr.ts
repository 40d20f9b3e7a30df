// EF_ARR, whose records hold the access rules that FCPs point to, in the expanded format of TS 102 221 9.2.6.
import { hex } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import {
  type Codec,
  type MeasuredCodec,
  type RawTlv,
  anyTlv,
  asObject,
  choice,
  enumeration,
  flags,
  hexBytes,
  list,
  struct,
  tagged,
} from "../codecs/index.js";
import { malformed } from "../malformed.js";
import { encodeTlv } from "../tlv.js";
import { PUBLIC, linearFixed } from "./declare.js";
import { ADF_ISIM, ADF_USIM, MF } from "./directories.js";
import { DF_TELECOM } from "./telecom/directory.js";

/** TS 102 221 table 9.3. The PINs of other applications than the first stay numbers. */
const keyReference = enumeration({
  pin: 0x01,
  pin2: 0x81,
  universalPin: 0x11,
  adm1: 0x0a,
  adm2: 0x0b,
  adm3: 0x0c,
  adm4: 0x0d,
  adm5: 0x0e,
  adm6: 0x8a,
  adm7: 0x8b,
  adm8: 0x8c,
  adm9: 0x8d,
  adm10: 0x8e,
});

/** A key is named or numbered. A data object of any other kind shows as its tag and value. */
export type RuleCondition = string | number | { any: RuleCondition[] } | { all: RuleCondition[] } | RawTlv;

const TAG = { always: 0x90, never: 0x97, any: 0xa0, all: 0xaf };
/** A key's reference, with the usage qualifier of a PIN. */
const KEY_TEMPLATE = /^a4068301..950108$/;

function condition(depth: number): Codec<RuleCondition> {
  const template = (name: "any" | "all"): Codec<RuleCondition[]> =>
    tagged(TAG[name], list(condition(depth + 1)));
  const canNest = depth < LIMITS.tlvNesting;
  return {
    measure: anyTlv.measure,
    read(bytes, path) {
      if (bytes[0] === TAG.always && bytes[1] === 0) return "always";
      if (bytes[0] === TAG.never && bytes[1] === 0) return "never";
      if (KEY_TEMPLATE.test(hex(bytes))) return keyReference.read(bytes.subarray(4, 5), path);
      if (canNest && bytes[0] === TAG.any) return { any: template("any").read(bytes, `${path}.any`) };
      if (canNest && bytes[0] === TAG.all) return { all: template("all").read(bytes, `${path}.all`) };
      return anyTlv.read(bytes, path);
    },
    write(value, path, room) {
      if (value === "always" || value === "never") return encodeTlv(TAG[value]);
      if (typeof value !== "object" || value === null) {
        return encodeTlv(0xa4, encodeTlv(0x83, keyReference.write(value, path, 1)), encodeTlv(0x95, [0x08]));
      }
      const name = (["any", "all"] as const).find((each) => canNest && each in value);
      if (!name) return anyTlv.write(value, path, room);
      return template(name).write(asObject(value, path, [name])[name], `${path}.${name}`, room);
    },
  };
}

/** An access mode has a tag from 80 to 8F, or 9C. What follows it, up to the next, are its conditions. */
const isAccessMode = (tag: number): boolean => tag >> 4 === 0x8 || tag === 0x9c;

const conditions: MeasuredCodec<RuleCondition[]> = {
  ...list(condition(1)),
  measure(bytes, path) {
    let end = 0;
    while (end < bytes.length && bytes[end] !== 0xff && !isAccessMode(bytes[end])) {
      end += anyTlv.measure(bytes.subarray(end), path);
    }
    return end;
  },
};

/** In a directory's rule, the first three bits allow deleting a child, creating an EF and creating a DF. */
const modes = tagged(0x80, flags("read", "update", "write", "deactivate", "activate", "terminate", "delete"));

/** A rule covers operations, or one instruction in hex, or what another access mode says. It `needs` all its conditions. */
const rule = {
  ...choice({
    when: ([tag, length]) => tag === 0x80 && length === 1,
    has: ["operations"],
    then: struct({ operations: modes, needs: conditions }),
    otherwise: choice({
      when: ([tag, length]) => tag === 0x84 && length === 1,
      has: ["instruction"],
      then: struct({ instruction: tagged(0x84, hexBytes(1)), needs: conditions }),
      otherwise: struct({ accessMode: anyTlv, needs: conditions }),
    }),
  }),
  measure(bytes: Uint8Array, path: string): number {
    if (!isAccessMode(bytes[0])) throw malformed(path, "it does not begin with an access mode");
    const start = anyTlv.measure(bytes, path);
    return start + conditions.measure(bytes.subarray(start), path);
  },
};

/** A card writes the rules that its own files point to. */
const ARR = {
  name: "EF_ARR",
  title: "Access rules",
  id: 0x6f06,
  size: 48,
  records: 12,
  mandatory: true,
  access: PUBLIC,
  secret: false,
  codec: list(rule),
  examples: {
    "800101900080011aa40683010a9501088401d49700ffff": [
      { operations: ["read"], needs: ["always"] },
      { operations: ["update", "deactivate", "activate"], needs: ["adm1"] },
      { instruction: "d4", needs: ["never"] },
    ],
    "800102a010a406830101950108a406830111950108": [
      { operations: ["update"], needs: [{ any: ["pin", "universalPin"] }] },
    ],
  },
};

export const MF_EF_ARR = linearFixed({
  ...ARR,
  clause: "TS 102 221 13.4",
  in: MF,
  id: 0x2f06,
  sfi: 0x06,
  mandatory: false,
  usual: true,
});

export const USIM_EF_ARR = linearFixed({ ...ARR, clause: "TS 31.102 4.2.55", in: ADF_USIM, sfi: 0x17 });

export const ISIM_EF_ARR = linearFixed({ ...ARR, clause: "TS 31.103 4.2.6", in: ADF_ISIM, sfi: 0x06 });

export const TELECOM_EF_ARR = linearFixed({ ...ARR, clause: "TS 31.102 4.5.5", in: DF_TELECOM });

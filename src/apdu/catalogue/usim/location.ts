// Where the handset was last registered, and the cells that it saw.
import {
  convert,
  enumeration,
  fixedStruct,
  hexBytes,
  list,
  mustBe,
  optional,
  optionalTag,
  plmn,
  repeatedTag,
  reserved,
  struct,
  tag,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { USER_WRITES, homePlmn, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

const UPDATED = { updated: 0, notUpdated: 1 };

export const EF_LOCI = transparent({
  name: "EF_LOCI",
  title: "Location information",
  clause: "TS 31.102 4.2.17",
  in: ADF_USIM,
  id: 0x6f7e,
  sfi: 0x0b,
  size: 11,
  mandatory: true,
  access: USER_WRITES,
  secret: false,
  codec: struct({
    tmsi: optional(hexBytes(4)),
    plmn,
    lac: uint(2),
    rfu: reserved("ff"),
    status: enumeration({ ...UPDATED, plmnNotAllowed: 2, areaNotAllowed: 3 }),
  }),
  first: (subscription) => ({ plmn: homePlmn(subscription), lac: 0, status: "notUpdated" as const }),
  examples: {
    "0102030442f6181234ff00": { tmsi: "01020304", plmn: "246-81", lac: 0x1234, status: "updated" },
    fffffffffffffffffeff03: { lac: 0xfffe, status: "areaNotAllowed" },
  },
});

export const EF_PSLOCI = transparent({
  name: "EF_PSLOCI",
  title: "Packet switched location information",
  clause: "TS 31.102 4.2.23",
  in: ADF_USIM,
  id: 0x6f73,
  sfi: 0x0c,
  size: 14,
  mandatory: true,
  access: USER_WRITES,
  secret: false,
  codec: struct({
    pTmsi: optional(hexBytes(4)),
    signature: optional(hexBytes(3)),
    plmn,
    lac: uint(2),
    rac: uint(),
    status: enumeration({ ...UPDATED, plmnNotAllowed: 2, areaNotAllowed: 3 }),
  }),
  first: (subscription) => ({
    plmn: homePlmn(subscription),
    lac: 0,
    rac: 0xff,
    status: "notUpdated" as const,
  }),
  examples: {
    c1020304aabbcc13006200070500: {
      pTmsi: "c1020304",
      signature: "aabbcc",
      plmn: "310-260",
      lac: 7,
      rac: 5,
      status: "updated",
    },
    ffffffffffffffffff000000ff01: { plmn: "FFF-00", lac: 0, rac: 255, status: "notUpdated" },
  },
});

/** TS 24.301 9.9.3.12. `header` is the identity's length and type. */
const guti = fixedStruct({
  header: reserved("0bf6"),
  plmn,
  mmeGroup: uint(2),
  mmeCode: uint(),
  mTmsi: hexBytes(4),
});

export const EF_EPSLOCI = transparent({
  name: "EF_EPSLOCI",
  title: "EPS location information",
  clause: "TS 31.102 4.2.91",
  in: ADF_USIM,
  id: 0x6fe3,
  sfi: 0x1e,
  size: 18,
  service: 85,
  access: USER_WRITES,
  secret: false,
  codec: struct({
    guti: optional(guti),
    plmn,
    tac: uint(2),
    status: enumeration({ ...UPDATED, roamingNotAllowed: 2 }),
  }),
  first: (subscription) => ({ plmn: homePlmn(subscription), tac: 0, status: "notUpdated" as const }),
  examples: {
    "0bf600f110000201c000000a00f110000700": {
      guti: { plmn: "001-01", mmeGroup: 2, mmeCode: 1, mTmsi: "c000000a" },
      plmn: "001-01",
      tac: 7,
      status: "updated",
    },
    ffffffffffffffffffffffff00f110000001: { plmn: "001-01", tac: 0, status: "notUpdated" },
  },
});

const STEPS_PER_MHZ = 5;

/** A frequency in MHz. It is stored in steps of 200 kHz. */
const megahertz = convert(uint(2), {
  read: (steps) => steps / STEPS_PER_MHZ,
  write(value, path) {
    const steps = typeof value === "number" ? Math.round(value * STEPS_PER_MHZ) : NaN;
    if (steps / STEPS_PER_MHZ === value && steps >= 0 && steps <= 0xffff) return steps;
    throw mustBe(value, path, "a frequency from 0 to 13107 MHz, in steps of 0.2");
  },
});

/** `cells` are scrambling codes in FDD, and cell parameter identifiers in TDD. */
const carrier = struct({ mhz: megahertz, cells: list(uint(2)) });
const utranCells = tlvObject({
  intraFrequency: tag(0x80, carrier),
  interFrequency: repeatedTag(0x81, carrier),
});

export const EF_NETPAR = transparent({
  name: "EF_NETPAR",
  title: "Network parameters",
  clause: "TS 31.102 4.2.57",
  in: ADF_USIM,
  id: 0x6fc4,
  size: 64,
  mandatory: true,
  access: USER_WRITES,
  secret: false,
  codec: tlvObject({
    gsm: optionalTag(
      0xa0,
      tlvObject({ campedMhz: tag(0x80, megahertz), neighbourMhz: optionalTag(0x81, list(megahertz)) }),
    ),
    fdd: optionalTag(0xa1, utranCells),
    tdd: optionalTag(0xa2, utranCells),
  }),
  examples: {
    a00a80021244810412451246a1088006294000010102ffff: {
      gsm: { campedMhz: 935.2, neighbourMhz: [935.4, 935.6] },
      fdd: { intraFrequency: { mhz: 2112, cells: [1, 258] } },
    },
  },
});

// Priority calls, group calls and voice broadcasts.
import {
  asInteger,
  asList,
  bcdDigits,
  bitNumbers,
  convert,
  enumeration,
  fixedStruct,
  flags,
  list,
  neverBlank,
  optional,
  struct,
} from "../../codecs/index.js";
import { OPERATOR_WRITES, USER_WRITES, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

const priorityLevels = flags("A", "B", "0", "1", "2", "3", "4");

export const EF_EMLPP = transparent({
  name: "EF_eMLPP",
  title: "Priority levels",
  clause: "TS 31.102 4.2.39",
  in: ADF_USIM,
  id: 0x6fb5,
  size: 2,
  service: 24,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({ levels: priorityLevels, fastSetUp: priorityLevels }),
  first: { levels: [], fastSetUp: [] },
  examples: { "1c0c": { levels: ["0", "1", "2"], fastSetUp: ["0", "1"] } },
});

export const EF_AAEM = transparent({
  name: "EF_AAeM",
  title: "Priority levels that are answered automatically",
  clause: "TS 31.102 4.2.40",
  in: ADF_USIM,
  id: 0x6fb6,
  size: 1,
  service: 25,
  access: USER_WRITES,
  secret: false,
  codec: struct({ levels: priorityLevels }),
  first: { levels: [] },
  examples: { "0d": { levels: ["A", "0", "1"] } },
});

const GROUPS = {
  in: ADF_USIM,
  size: 200,
  access: OPERATOR_WRITES,
  secret: false,
  codec: list(optional(bcdDigits(4))),
  examples: { "92f9ffff21436587ffffffff": ["299", "12345678"] },
};

export const EF_VGCS = transparent({
  ...GROUPS,
  name: "EF_VGCS",
  title: "Voice group call groups",
  clause: "TS 31.102 4.2.73",
  id: 0x6fb1,
  service: 57,
});

export const EF_VBS = transparent({
  ...GROUPS,
  name: "EF_VBS",
  title: "Voice broadcast groups",
  clause: "TS 31.102 4.2.75",
  id: 0x6fb3,
  service: 58,
});

const MAX_GROUPS = 50;
const FILLER_BITS = [51, 52, 53, 54, 55, 56];

/** The places, from 1, of the groups that are active. */
const activeGroups = convert(bitNumbers(7), {
  read: (bits) => bits.filter((bit) => bit <= MAX_GROUPS),
  write: (value, path) => [
    ...asList(value, path).map((each, i) => asInteger(each, `${path}[${i}]`, MAX_GROUPS, 1)),
    ...FILLER_BITS,
  ],
});

const STATUS = {
  in: ADF_USIM,
  size: 7,
  access: USER_WRITES,
  secret: false,
  codec: neverBlank(fixedStruct({ active: activeGroups })),
  first: { active: [] },
  examples: { "050000000000fe": { active: [1, 3, 50] } },
};

export const EF_VGCSS = transparent({
  ...STATUS,
  name: "EF_VGCSS",
  title: "Active voice group call groups",
  clause: "TS 31.102 4.2.74",
  id: 0x6fb2,
  service: 57,
});

export const EF_VBSS = transparent({
  ...STATUS,
  name: "EF_VBSS",
  title: "Active voice broadcast groups",
  clause: "TS 31.102 4.2.76",
  id: 0x6fb4,
  service: 58,
});

const algorithm = enumeration({
  none: 0,
  "A5/1": 1,
  "A5/2": 2,
  "A5/3": 3,
  "A5/4": 4,
  "A5/5": 5,
  "A5/6": 6,
  "A5/7": 7,
});

/** Each group has two keys, and each key its algorithm. */
const CIPHERING = {
  in: ADF_USIM,
  size: 2 * MAX_GROUPS,
  access: OPERATOR_WRITES,
  secret: false,
  codec: list(fixedStruct({ firstKey: algorithm, secondKey: algorithm })),
  first: Array.from({ length: MAX_GROUPS }, () => ({
    firstKey: "none" as const,
    secondKey: "none" as const,
  })),
  examples: { "0300": [{ firstKey: "A5/3" as const, secondKey: "none" as const }] },
};

export const EF_VGCSCA = transparent({
  ...CIPHERING,
  name: "EF_VGCSCA",
  title: "Ciphering of voice group calls",
  clause: "TS 31.102 4.2.77",
  id: 0x6fd4,
  service: 64,
});

export const EF_VBSCA = transparent({
  ...CIPHERING,
  name: "EF_VBSCA",
  title: "Ciphering of voice broadcasts",
  clause: "TS 31.102 4.2.78",
  id: 0x6fd5,
  service: 65,
});

// DF_MExE, TS 31.102 4.4.4: root keys of the mobile execution environment. TS 51.011 10.4.2 has the same files.
import {
  bitFields,
  bitNumbers,
  enumeration,
  flags,
  hexBytes,
  lengthPrefixed,
  paddedHex,
  struct,
  uint,
} from "../../codecs/index.js";
import {
  type CardFile,
  type Directory,
  OPERATOR_WRITES,
  directory,
  linearFixed,
  transparent,
} from "../declare.js";
import { ADF_USIM } from "../directories.js";

/** Where a certificate lies in a file such as EF_TKCDF. */
const DESCRIPTOR = {
  parameters: bitFields({ invalid: 1 }, { rfuBit: 1 }),
  flags: flags("authority"),
  type: enumeration({ wtls: 0, x509: 1, x968: 2 }),
  file: hexBytes(2),
  offset: uint(2),
  length: uint(2),
  keyId: lengthPrefixed(hexBytes()),
};

const EXAMPLE_BYTES = "fe01014f440010020002abcd";
const EXAMPLE = {
  parameters: { invalid: false },
  flags: ["authority"],
  type: "x509" as const,
  file: "4f44",
  offset: 16,
  length: 512,
  keyId: "abcd",
};

/** The files of one DF_MExE, whose clauses are numbered below that of the directory. */
export function mexeFiles(parent: Directory, service?: number): CardFile[] {
  const common = { in: parent, access: OPERATOR_WRITES, secret: false };
  const rootKeys = {
    ...common,
    size: 30,
    records: 1,
    service,
    codec: struct(DESCRIPTOR),
    examples: { [EXAMPLE_BYTES]: EXAMPLE },
  };
  return [
    transparent({
      ...common,
      name: "EF_MExE-ST",
      title: "MExE service table",
      clause: `${parent.clause}.1`,
      id: 0x4f40,
      size: 1,
      service,
      codec: bitNumbers(),
      examples: { "05": [1, 3] },
    }),
    linearFixed({
      ...rootKeys,
      name: "EF_ORPK",
      title: "Operator's root keys",
      clause: `${parent.clause}.2`,
      id: 0x4f41,
    }),
    linearFixed({
      ...rootKeys,
      name: "EF_ARPK",
      title: "Administrator's root key",
      clause: `${parent.clause}.3`,
      id: 0x4f42,
    }),
    linearFixed({
      ...rootKeys,
      name: "EF_TPRPK",
      title: "Third parties' root keys",
      clause: `${parent.clause}.4`,
      id: 0x4f43,
      size: 51,
      codec: struct({ ...DESCRIPTOR, certificateId: lengthPrefixed(hexBytes()) }),
      examples: { [`${EXAMPLE_BYTES}0107`]: { ...EXAMPLE, certificateId: "07" } },
    }),
    // There may be several, with identifiers that the issuer chooses and the descriptors give.
    transparent({
      ...common,
      name: "EF_TKCDF",
      title: "Keys and certificates",
      clause: `${parent.clause}.5`,
      id: 0x4f44,
      size: 1024,
      codec: struct({ data: paddedHex() }),
      examples: { "3003020101ff": { data: "3003020101" } },
    }),
  ];
}

export const DF_MEXE = directory({
  name: "DF_MExE",
  title: "Mobile execution environment",
  clause: "TS 31.102 4.4.4",
  in: ADF_USIM,
  id: 0x5f3c,
  service: 41,
});

export const MEXE_FILES = mexeFiles(DF_MEXE, 41);

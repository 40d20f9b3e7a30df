// DF_SoLSA, TS 31.102 4.4.1: localised service areas. TS 51.011 10.4.1 has the same files under DF_GSM.
import {
  alphaText,
  bitFields,
  flags,
  hexBytes,
  optional,
  paddedHex,
  plmn,
  reserved,
  struct,
} from "../../codecs/index.js";
import {
  type CardFile,
  type Directory,
  OPERATOR_WRITES,
  USER_WRITES,
  directory,
  linearFixed,
  transparent,
} from "../declare.js";
import { ADF_USIM } from "../directories.js";
import { recordNumber } from "../usim/common.js";

/** The files of one DF_SoLSA, whose clauses are numbered below that of the directory. */
export function solsaFiles(parent: Directory): CardFile[] {
  const common = { in: parent, access: OPERATOR_WRITES, secret: false };
  return [
    transparent({
      ...common,
      name: "EF_SAI",
      title: "SoLSA access indicator",
      clause: `${parent.clause}.1`,
      id: 0x4f30,
      size: 17,
      mandatory: true,
      codec: struct({ access: flags("lsaOnly"), text: optional(alphaText()) }),
      first: { access: [] },
      examples: { "014c6162ff": { access: ["lsaOnly"], text: "Lab" } },
    }),
    linearFixed({
      ...common,
      name: "EF_SLL",
      title: "SoLSA list of areas",
      clause: `${parent.clause}.2`,
      id: 0x4f31,
      size: 26,
      records: 4,
      mandatory: true,
      access: USER_WRITES,
      codec: struct({
        name: optional(alphaText()),
        configuration: bitFields({
          icon: [2, { none: 0, replacesName: 1, besideName: 2 }],
          favourWhenIdle: 1,
          showWhenIdle: 1,
        }),
        rfu: reserved("00"),
        iconRecord: recordNumber,
        priority: bitFields({ level: 4 }),
        plmn,
        descriptorFile: hexBytes(2),
        descriptorRecord: recordNumber,
      }),
      examples: {
        "4c6162ff0600010f00f1104f3202": {
          name: "Lab",
          configuration: { icon: "besideName", favourWhenIdle: true, showWhenIdle: false },
          iconRecord: 1,
          priority: { level: 15 },
          plmn: "001-01",
          descriptorFile: "4f32",
          descriptorRecord: 2,
        },
      },
    }),
    // There may be several, with identifiers that the issuer chooses and EF_SLL gives.
    linearFixed({
      ...common,
      name: "EF_LSA",
      title: "Descriptors of an area",
      clause: `${parent.clause}.3`,
      id: 0x4f32,
      size: 14,
      records: 4,
      codec: struct({
        form: bitFields({ type: [2, { lsaId: 0, lacAndCell: 1, cell: 2, lac: 3 }], count: 6 }),
        descriptors: paddedHex(),
        nextRecord: recordNumber,
      }),
      examples: {
        "0b00010002ffff03": { form: { type: "lac", count: 2 }, descriptors: "00010002", nextRecord: 3 },
      },
    }),
  ];
}

export const DF_SOLSA = directory({
  name: "DF_SoLSA",
  title: "Localised service areas",
  clause: "TS 31.102 4.4.1",
  in: ADF_USIM,
  id: 0x5f70,
  service: 23,
});

export const SOLSA_FILES = solsaFiles(DF_SOLSA);

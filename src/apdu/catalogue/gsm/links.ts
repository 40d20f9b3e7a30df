// The files of DF_GSM that share their content with the USIM, so that a 2G and a 3G handset see one subscription.
import { ADM, type CardFile, OPERATOR_WRITES, PIN, link } from "../declare.js";
import * as usim from "../usim/index.js";
import { EF_CPBCCH, EF_INVSCAN, EF_KC, EF_KCGPRS } from "../usim-directories/gsm-access.js";
import { DF_GSM } from "./directory.js";
import { simService } from "./service-table.js";

type Details = Partial<Parameters<typeof link>[1]>;

/** `clause` is the last part of a number of TS 51.011 10.3. */
function shared(clause: number, id: number, target: CardFile, details: Details): CardFile {
  return link(target, { in: DF_GSM, id, clause: `TS 51.011 10.3.${clause}`, ...details });
}

const MANDATORY = { mandatory: true };

export const GSM_LINKS = [
  shared(2, 0x6f07, usim.EF_IMSI, { ...MANDATORY, access: { read: PIN, update: ADM, activate: PIN } }),
  shared(3, 0x6f20, EF_KC, MANDATORY),
  shared(5, 0x6f31, usim.EF_HPPLMN, MANDATORY),
  shared(6, 0x6f37, usim.EF_ACMMAX, simService(5)),
  shared(8, 0x6f39, usim.EF_ACM, simService(5)),
  shared(9, 0x6f3e, usim.EF_GID1, simService(15)),
  shared(10, 0x6f3f, usim.EF_GID2, simService(16)),
  shared(11, 0x6f46, usim.EF_SPN, simService(17)),
  shared(12, 0x6f41, usim.EF_PUCT, simService(5)),
  shared(13, 0x6f45, usim.EF_CBMI, simService(14)),
  shared(15, 0x6f78, usim.EF_ACC, MANDATORY),
  shared(16, 0x6f7b, usim.EF_FPLMN, MANDATORY),
  shared(17, 0x6f7e, usim.EF_LOCI, { ...MANDATORY, access: { read: PIN, update: PIN, activate: PIN } }),
  shared(18, 0x6fad, usim.EF_AD, MANDATORY),
  shared(20, 0x6fb1, usim.EF_VGCS, simService(21)),
  shared(21, 0x6fb2, usim.EF_VGCSS, { ...simService(21), access: OPERATOR_WRITES }),
  shared(22, 0x6fb3, usim.EF_VBS, simService(22)),
  shared(23, 0x6fb4, usim.EF_VBSS, { ...simService(22), access: OPERATOR_WRITES }),
  shared(24, 0x6fb5, usim.EF_EMLPP, simService(23)),
  shared(25, 0x6fb6, usim.EF_AAEM, simService(24)),
  shared(26, 0x6f48, usim.EF_CBMID, simService(25)),
  shared(28, 0x6f50, usim.EF_CBMIR, simService(30)),
  shared(29, 0x6f2c, usim.EF_DCK, simService(33)),
  shared(30, 0x6f32, usim.EF_CNL, simService(34)),
  shared(31, 0x6f51, usim.EF_NIA, simService(36)),
  shared(32, 0x6f52, EF_KCGPRS, simService(38)),
  shared(33, 0x6f53, usim.EF_PSLOCI, { ...simService(38), name: "EF_LOCIGPRS" }),
  shared(35, 0x6f60, usim.EF_PLMNWACT, simService(43)),
  shared(36, 0x6f61, usim.EF_OPLMNWACT, simService(44)),
  shared(37, 0x6f62, usim.EF_HPLMNWACT, simService(45)),
  shared(38, 0x6f63, EF_CPBCCH, simService(46)),
  shared(39, 0x6f64, EF_INVSCAN, simService(47)),
  shared(41, 0x6fc5, usim.EF_PNN, simService(51)),
  shared(42, 0x6fc6, usim.EF_OPL, simService(52)),
  shared(43, 0x6fc7, usim.EF_MBDN, simService(53)),
  shared(44, 0x6fc9, usim.EF_MBI, simService(53)),
  shared(45, 0x6fca, usim.EF_MWIS, simService(54)),
  shared(46, 0x6fcb, usim.EF_CFIS, simService(55)),
  shared(48, 0x6fc8, usim.EF_EXT6, { usual: true }),
  shared(49, 0x6fcc, usim.EF_EXT7, { usual: true }),
  shared(50, 0x6fcd, usim.EF_SPDI, simService(56)),
  shared(51, 0x6fce, usim.EF_MMSN, simService(57)),
  shared(52, 0x6fcf, usim.EF_EXT8, simService(58)),
  shared(53, 0x6fd0, usim.EF_MMSICP, simService(57)),
  shared(54, 0x6fd1, usim.EF_MMSUP, simService(57)),
  shared(55, 0x6fd2, usim.EF_MMSUCP, simService(59)),
];

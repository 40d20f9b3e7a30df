// The files of a new card. This template is released, so nothing here may change: a test holds its hash.
// Another test compares it with the catalogue, which has each file's clause and meaning.
import { type DirectoryRows, MF_PROPRIETARY } from "./rows.js";
import * as own from "./subscription-1-personal.js";

const [ALWAYS, NEVER] = ["9000", "9700"];
const [PIN, PIN2, ADM] = ["01", "81", "0a"].map((reference) => `a4068301${reference}950108`);

/** The records of each EF_ARR, with the conditions for reading and updating. Deactivating and activating need ADM. */
const ACCESS_RULES = [
  `800101${ALWAYS}80011a${ADM}`, // 1: always, ADM
  `800101${ALWAYS}800102${NEVER}800118${ADM}`, // 2: always, never
  `800101${ALWAYS}800102${PIN}800118${ADM}`, // 3: always, PIN
  `800101${PIN}80011a${ADM}`, // 4: PIN, ADM
  `800103${PIN}800118${ADM}`, // 5: PIN, PIN
  `800103${PIN}800118${PIN2}`, // 6: PIN, PIN, deactivate PIN2, activate PIN2
  `800101${PIN}800102${PIN2}800118${ADM}`, // 7: PIN, PIN2
  `800111${PIN}80010a${ADM}`, // 8: PIN, ADM, activate PIN
  `800101${PIN}800102${PIN2}800118${ADM}840132${PIN}`, // 9: PIN, PIN2, increase PIN
  `800113${PIN}800108${ADM}`, // 10: PIN, PIN, activate PIN
  "",
];

/** A row has a file's name, identifier, SFI, record of EF_ARR, structure, size and first content. */
// prettier-ignore
export function subscription1(): DirectoryRows[] {
  return [
    {
      path: "mf", id: 0x3f00, arr: 0x2f06, proprietary: MF_PROPRIETARY,
      files: [
        ["EF_DIR", 0x2f00, 0x1e, 1, "linear-fixed", own.applications],
        ["EF_PL", 0x2f05, 0x05, 3, "transparent", 10, "656e"],
        ["EF_ARR", 0x2f06, 0x06, 1, "linear-fixed", [12, 48], ACCESS_RULES],
        ["EF_UMPC", 0x2f08, 0x08, 1, "transparent", 5, "3c05020000"],
        ["EF_ICCID", 0x2fe2, 0x02, 2, "transparent", own.iccid],
      ],
    },
    {
      path: "mf/DF_TELECOM", id: 0x7f10, arr: 0x6f06,
      files: [
        ["EF_ARR", 0x6f06, 0, 1, "linear-fixed", [12, 48], ACCESS_RULES],
        ["EF_ADN", 0x6f3a, 0, 6, "link", "mf/DF_TELECOM/DF_PHONEBOOK/EF_ADN"],
        ["EF_FDN", 0x6f3b, 0, 7, "link", "usim/EF_FDN"],
        ["EF_SMS", 0x6f3c, 0, 5, "link", "usim/EF_SMS"],
        ["EF_MSISDN", 0x6f40, 0, 5, "link", "usim/EF_MSISDN"],
        ["EF_SMSP", 0x6f42, 0, 5, "link", "usim/EF_SMSP"],
        ["EF_SMSS", 0x6f43, 0, 5, "link", "usim/EF_SMSS"],
        ["EF_LND", 0x6f44, 0, 5, "cyclic", [10, 34]],
        ["EF_SMSR", 0x6f47, 0, 5, "link", "usim/EF_SMSR"],
        ["EF_SDN", 0x6f49, 0, 4, "link", "usim/EF_SDN"],
        ["EF_EXT1", 0x6f4a, 0, 5, "link", "mf/DF_TELECOM/DF_PHONEBOOK/EF_EXT1"],
        ["EF_EXT2", 0x6f4b, 0, 7, "link", "usim/EF_EXT2"],
        ["EF_EXT3", 0x6f4c, 0, 4, "link", "usim/EF_EXT3"],
        ["EF_ECCP", 0x6f4f, 0, 5, "link", "mf/DF_TELECOM/DF_PHONEBOOK/EF_CCP1"],
        ["EF_PSISMSC", 0x6fe5, 0, 5, "linear-fixed", [1, 64]],
      ],
    },
    {
      path: "mf/DF_TELECOM/DF_PHONEBOOK", id: 0x5f3a, arr: 0x6f06,
      files: [
        ["EF_PBC", 0x4f09, 0x04, 5, "linear-fixed", [250, 2], "0000"],
        ["EF_ANR", 0x4f11, 0x08, 5, "linear-fixed", [250, 17]],
        ["EF_UID", 0x4f21, 0x09, 5, "linear-fixed", [250, 2], "0000"],
        ["EF_PSC", 0x4f22, 0, 5, "transparent", 4, "00000000"],
        ["EF_CC", 0x4f23, 0, 5, "transparent", 2, "0000"],
        ["EF_PUID", 0x4f24, 0, 5, "transparent", 2, "0000"],
        ["EF_PBR", 0x4f30, 0, 4, "linear-fixed", [1, 69], "a81ec0034f3a01c1034f3202c3034f5414c5034f0904c6034f5212c9034f2109a90ac4034f1108ca034f500daa14c2034f4a03c7034f4b06c8034f5313cb034f4f16"],
        ["EF_IAP", 0x4f32, 0x02, 5, "linear-fixed", [250, 2]],
        ["EF_ADN", 0x4f3a, 0x01, 5, "linear-fixed", [250, 34]],
        ["EF_EXT1", 0x4f4a, 0x03, 5, "linear-fixed", [10, 13], "00"],
        ["EF_AAS", 0x4f4b, 0x06, 5, "linear-fixed", [10, 10]],
        ["EF_CCP1", 0x4f4f, 0x16, 5, "linear-fixed", [10, 15]],
        ["EF_EMAIL", 0x4f50, 0x0d, 5, "linear-fixed", [150, 50]],
        ["EF_GRP", 0x4f52, 0x12, 5, "linear-fixed", [250, 3], "000000"],
        ["EF_GAS", 0x4f53, 0x13, 5, "linear-fixed", [5, 16]],
        ["EF_SNE", 0x4f54, 0x14, 5, "linear-fixed", [250, 18]],
      ],
    },
    {
      path: "mf/DF_GSM", id: 0x7f20, arr: 0x2f06,
      files: [
        ["EF_LP", 0x6f05, 0, 3, "transparent", 5, "01"],
        ["EF_IMSI", 0x6f07, 0, 8, "link", "usim/EF_IMSI"],
        ["EF_Kc", 0x6f20, 0, 5, "link", "usim/DF_GSM-ACCESS/EF_Kc"],
        ["EF_PLMNsel", 0x6f30, 0, 5, "transparent", 60],
        ["EF_HPPLMN", 0x6f31, 0, 4, "link", "usim/EF_HPPLMN"],
        ["EF_ACMmax", 0x6f37, 0, 7, "link", "usim/EF_ACMmax"],
        ["EF_SST", 0x6f38, 0, 4, "transparent", 15, "df33dfff3f00000c300cf0c3f0ff00"],
        ["EF_ACM", 0x6f39, 0, 9, "link", "usim/EF_ACM"],
        ["EF_GID1", 0x6f3e, 0, 4, "link", "usim/EF_GID1"],
        ["EF_GID2", 0x6f3f, 0, 4, "link", "usim/EF_GID2"],
        ["EF_PUCT", 0x6f41, 0, 7, "link", "usim/EF_PUCT"],
        ["EF_CBMI", 0x6f45, 0, 5, "link", "usim/EF_CBMI"],
        ["EF_SPN", 0x6f46, 0, 1, "link", "usim/EF_SPN"],
        ["EF_CBMIR", 0x6f50, 0, 5, "link", "usim/EF_CBMIR"],
        ["EF_KcGPRS", 0x6f52, 0, 5, "link", "usim/DF_GSM-ACCESS/EF_KcGPRS"],
        ["EF_LOCIGPRS", 0x6f53, 0, 5, "link", "usim/EF_PSLOCI"],
        ["EF_PLMNwAcT", 0x6f60, 0, 5, "link", "usim/EF_PLMNwAcT"],
        ["EF_OPLMNwAcT", 0x6f61, 0, 4, "link", "usim/EF_OPLMNwAcT"],
        ["EF_HPLMNwAcT", 0x6f62, 0, 4, "link", "usim/EF_HPLMNwAcT"],
        ["EF_BCCH", 0x6f74, 0, 5, "transparent", 16],
        ["EF_ACC", 0x6f78, 0, 4, "link", "usim/EF_ACC"],
        ["EF_FPLMN", 0x6f7b, 0, 5, "link", "usim/EF_FPLMN"],
        ["EF_LOCI", 0x6f7e, 0, 10, "link", "usim/EF_LOCI"],
        ["EF_AD", 0x6fad, 0, 1, "link", "usim/EF_AD"],
        ["EF_Phase", 0x6fae, 0, 1, "transparent", 1, "02"],
        ["EF_ECC", 0x6fb7, 0, 1, "transparent", 15, "11f2ff19f1"],
        ["EF_PNN", 0x6fc5, 0, 1, "link", "usim/EF_PNN"],
        ["EF_OPL", 0x6fc6, 0, 1, "link", "usim/EF_OPL"],
        ["EF_MBDN", 0x6fc7, 0, 5, "link", "usim/EF_MBDN"],
        ["EF_EXT6", 0x6fc8, 0, 5, "link", "usim/EF_EXT6"],
        ["EF_MBI", 0x6fc9, 0, 5, "link", "usim/EF_MBI"],
        ["EF_MWIS", 0x6fca, 0, 5, "link", "usim/EF_MWIS"],
        ["EF_CFIS", 0x6fcb, 0, 5, "link", "usim/EF_CFIS"],
        ["EF_EXT7", 0x6fcc, 0, 5, "link", "usim/EF_EXT7"],
        ["EF_SPDI", 0x6fcd, 0, 4, "link", "usim/EF_SPDI"],
      ],
    },
    {
      path: "isim", id: 0x7fff, arr: 0x6f06,
      files: [
        ["EF_IMPI", 0x6f02, 0x02, 4, "transparent", own.privateIdentity],
        ["EF_DOMAIN", 0x6f03, 0x05, 4, "transparent", own.homeDomain],
        ["EF_IMPU", 0x6f04, 0x04, 4, "linear-fixed", own.publicIdentities],
        ["EF_ARR", 0x6f06, 0x06, 1, "linear-fixed", [12, 48], ACCESS_RULES],
        ["EF_IST", 0x6f07, 0x07, 4, "transparent", own.isimServices],
        ["EF_P-CSCF", 0x6f09, 0, 4, "linear-fixed", own.callServers],
        ["EF_AD", 0x6fad, 0x03, 1, "transparent", 3, "000000"],
        ["EF_GBABP", 0x6fd5, 0, 5, "transparent", own.bootstrapParameters],
        ["EF_GBANL", 0x6fd7, 0, 4, "linear-fixed", own.nafList],
        ["EF_NAFKCA", 0x6fdd, 0, 4, "linear-fixed", own.keyCenters],
      ],
    },
    {
      path: "usim", id: 0x7fff, arr: 0x6f06,
      files: [
        ["EF_LI", 0x6f05, 0x02, 3, "transparent", 10, "656e"],
        ["EF_ARR", 0x6f06, 0x17, 1, "linear-fixed", [12, 48], ACCESS_RULES],
        ["EF_IMSI", 0x6f07, 0x07, 4, "transparent", own.imsi],
        ["EF_Keys", 0x6f08, 0x08, 5, "transparent", 33, "07"],
        ["EF_KeysPS", 0x6f09, 0x09, 5, "transparent", 33, "07"],
        ["EF_HPPLMN", 0x6f31, 0x12, 4, "transparent", 1, "0a"],
        ["EF_ACMmax", 0x6f37, 0, 7, "transparent", 3, "000000"],
        ["EF_UST", 0x6f38, 0x04, 4, "transparent", own.usimServices],
        ["EF_ACM", 0x6f39, 0x1c, 9, "cyclic", [20, 3], "000000"],
        ["EF_FDN", 0x6f3b, 0, 7, "linear-fixed", [20, 28]],
        ["EF_SMS", 0x6f3c, 0, 5, "linear-fixed", [30, 176], "00"],
        ["EF_GID1", 0x6f3e, 0, 4, "transparent", 10],
        ["EF_GID2", 0x6f3f, 0, 4, "transparent", 10],
        ["EF_MSISDN", 0x6f40, 0, 5, "linear-fixed", own.ownNumbers],
        ["EF_PUCT", 0x6f41, 0, 7, "transparent", 5, "ffffff0000"],
        ["EF_SMSP", 0x6f42, 0, 5, "linear-fixed", [2, 52]],
        ["EF_SMSS", 0x6f43, 0, 5, "transparent", 2],
        ["EF_CBMI", 0x6f45, 0, 5, "transparent", 20],
        ["EF_SPN", 0x6f46, 0, 1, "transparent", 17, "0073696d7374726170"],
        ["EF_SMSR", 0x6f47, 0, 5, "linear-fixed", [20, 30], "00"],
        ["EF_CBMID", 0x6f48, 0x0e, 4, "transparent", 20],
        ["EF_SDN", 0x6f49, 0, 4, "linear-fixed", [20, 34]],
        ["EF_EXT2", 0x6f4b, 0, 7, "linear-fixed", [16, 13], "00"],
        ["EF_EXT3", 0x6f4c, 0, 4, "linear-fixed", [16, 13], "00"],
        ["EF_EXT5", 0x6f4e, 0, 5, "linear-fixed", [10, 13], "00"],
        ["EF_CCP2", 0x6f4f, 0x16, 5, "linear-fixed", [5, 15]],
        ["EF_CBMIR", 0x6f50, 0, 5, "transparent", 20],
        ["EF_EST", 0x6f56, 0x05, 7, "transparent", 9, "000000000000000000"],
        ["EF_ACL", 0x6f57, 0, 7, "transparent", 128, "00"],
        ["EF_START-HFN", 0x6f5b, 0x0f, 5, "transparent", 6, "f00000f00000"],
        ["EF_THRESHOLD", 0x6f5c, 0x10, 4, "transparent", 3],
        ["EF_PLMNwAcT", 0x6f60, 0x0a, 5, "transparent", 60, "ffffff0000".repeat(12)],
        ["EF_OPLMNwAcT", 0x6f61, 0x11, 4, "transparent", 60, "ffffff0000".repeat(12)],
        ["EF_HPLMNwAcT", 0x6f62, 0x13, 4, "transparent", 60, `PLMNc880${"ffffff0000".repeat(11)}`],
        ["EF_PSLOCI", 0x6f73, 0x0c, 5, "transparent", 14, "ffffffffffffffPLMN0000ff01"],
        ["EF_ACC", 0x6f78, 0x06, 4, "transparent", own.accessClass],
        ["EF_FPLMN", 0x6f7b, 0x0d, 5, "transparent", 12],
        ["EF_LOCI", 0x6f7e, 0x0b, 5, "transparent", 11, "ffffffffPLMN0000ff01"],
        ["EF_ICI", 0x6f80, 0x14, 5, "cyclic", [10, 44], `${"ff".repeat(37)}0000000001`],
        ["EF_OCI", 0x6f81, 0x15, 5, "cyclic", [10, 43], `${"ff".repeat(37)}00000001`],
        ["EF_ICT", 0x6f82, 0, 9, "cyclic", [1, 3], "000000"],
        ["EF_OCT", 0x6f83, 0, 9, "cyclic", [1, 3], "000000"],
        ["EF_AD", 0x6fad, 0x03, 1, "transparent", own.administrativeData],
        ["EF_ECC", 0x6fb7, 0x01, 1, "linear-fixed", [5, 16], [`11f2${"ff".repeat(13)}00`, `19f1${"ff".repeat(13)}00`, ""]],
        ["EF_Hiddenkey", 0x6fc3, 0, 5, "transparent", 4],
        ["EF_NETPAR", 0x6fc4, 0, 5, "transparent", 64],
        ["EF_PNN", 0x6fc5, 0x19, 1, "linear-fixed", [10, 24], ["430880f3747b4e9787e1", ""]],
        ["EF_OPL", 0x6fc6, 0x1a, 1, "linear-fixed", [10, 8], ["PLMN0000fffe01", ""]],
        ["EF_MBDN", 0x6fc7, 0, 5, "linear-fixed", [5, 34]],
        ["EF_EXT6", 0x6fc8, 0, 5, "linear-fixed", [4, 13], "00"],
        ["EF_MBI", 0x6fc9, 0, 5, "linear-fixed", [4, 4], ["01000000", "00000000"]],
        ["EF_MWIS", 0x6fca, 0, 5, "linear-fixed", [4, 5], "0000000000"],
        ["EF_CFIS", 0x6fcb, 0, 5, "linear-fixed", [4, 16], ["0100", "0200", "0300", "0400"]],
        ["EF_EXT7", 0x6fcc, 0, 5, "linear-fixed", [4, 13], "00"],
        ["EF_SPDI", 0x6fcd, 0x1b, 4, "transparent", 33, "a3058003PLMN"],
        ["EF_GBABP", 0x6fd6, 0, 5, "transparent", own.bootstrapParameters],
        ["EF_EHPLMN", 0x6fd9, 0x1d, 4, "transparent", 12, "PLMN"],
        ["EF_GBANL", 0x6fda, 0, 4, "linear-fixed", own.nafList],
        ["EF_EHPLMNPI", 0x6fdb, 0, 4, "transparent", 1, "00"],
        ["EF_LRPLMNSI", 0x6fdc, 0, 4, "transparent", 1, "00"],
        ["EF_NAFKCA", 0x6fdd, 0, 4, "linear-fixed", own.keyCenters],
        ["EF_EPSLOCI", 0x6fe3, 0x1e, 5, "transparent", 18, `${"ff".repeat(12)}PLMN000001`],
        ["EF_EPSNSC", 0x6fe4, 0x18, 5, "linear-fixed", [1, 54]],
      ],
    },
    {
      path: "usim/DF_GSM-ACCESS", id: 0x5f3b, arr: 0x6f06,
      files: [
        ["EF_Kc", 0x4f20, 0x01, 5, "transparent", 9, "ffffffffffffffff07"],
        ["EF_KcGPRS", 0x4f52, 0x02, 5, "transparent", 9, "ffffffffffffffff07"],
      ],
    },
    {
      path: "usim/DF_5GS", id: 0x5fc0, arr: 0x6f06,
      files: [
        ["EF_5GS3GPPLOCI", 0x4f01, 0x01, 5, "transparent", 20, `${"ff".repeat(13)}PLMN00000001`],
        ["EF_5GSN3GPPLOCI", 0x4f02, 0x02, 5, "transparent", 20, `${"ff".repeat(13)}PLMN00000001`],
        ["EF_5GS3GPPNSC", 0x4f03, 0x03, 5, "linear-fixed", [1, 64]],
        ["EF_5GSN3GPPNSC", 0x4f04, 0x04, 5, "linear-fixed", [1, 64]],
        ["EF_5GAUTHKEYS", 0x4f05, 0x05, 5, "transparent", 110],
        ["EF_SUCI_Calc_Info", 0x4f07, 0x07, 4, "transparent", 200, "a0020000"],
        ["EF_Routing_Indicator", 0x4f0a, 0x0a, 4, "transparent", 4, "f0ff0000"],
        ["EF_URSP", 0x4f0b, 0, 4, "ber-tlv", 1024],
      ],
    },
  ];
}

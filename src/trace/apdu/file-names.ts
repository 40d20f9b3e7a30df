// The files that a handset commonly reads, beyond those that GBA needs. Only a file that is listed, and holds no key, has its content shown.
import { type FileDeclaration, type Place, fileById, fileBySfi } from "../../apdu/files.js";

/** By directory, each file as `identifier[/SFI]:name`. A `!` marks one that holds keys or passwords. */
const LISTS: Readonly<Record<string, string>> = {
  // TS 31.102 4.2 and annex H
  usim: `6f05/02:LI 6f08/08:Keys! 6f09/09:KeysPS! 6f60/0a:PLMNwAcT 6f31/12:HPPLMN 6f37:ACMmax 6f39/1c:ACM
    6f3e:GID1 6f3f:GID2 6f46:SPN 6f41:PUCT 6f45:CBMI 6f78/06:ACC 6f7b/0d:FPLMN 6f7e/0b:LOCI 6f48/0e:CBMID
    6fb7/01:ECC 6f50:CBMIR 6f73/0c:PSLOCI 6f3b:FDN 6f3c:SMS 6f40:MSISDN 6f42:SMSP 6f43:SMSS 6f49:SDN 6f4b:EXT2
    6f4c:EXT3 6f47:SMSR 6f80/14:ICI 6f81/15:OCI 6f82:ICT 6f83:OCT 6f4e:EXT5 6f4f/16:CCP2 6fc3:Hiddenkey!
    6f4d:BDN 6f56/05:EST 6f57:ACL 6f2c:DCK! 6f5b/0f:START-HFN 6f5c/10:THRESHOLD 6f61/11:OPLMNwACT
    6f62/13:HPLMNwAcT 6fc4:NETPAR 6fc5/19:PNN 6fc6/1a:OPL 6fc7:MBDN 6fc8:EXT6 6fc9:MBI 6fca:MWIS 6fcb:CFIS
    6fcd/1b:SPDI 6fd0:MMSICP! 6fd2:MMSUCP! 6fd7:MSK 6fd8:MUK 6fd9/1d:EHPLMN 6fdb:EHPLMNPI 6fdc:LRPLMNSI
    6fde:SPNI 6fdf:PNNI 6fe2:NCP-IP! 6fe3/1e:EPSLOCI 6fe4/18:EPSNSC! 6fe8:NASCONFIG 6fe7:UICCIARI 6fec:PWS
    6ff3:ePDGId 6ff4:ePDGSelection 6ff7:FromPreferred`,
  // 4.4.3
  "usim/5f3b": "4f20/01:Kc! 4f52/02:KcGPRS! 4f63:CPBCCH 4f64:InvScan",
  // 4.4.11
  "usim/5fc0": `4f01/01:5GS3GPPLOCI 4f02/02:5GSN3GPPLOCI 4f03/03:5GS3GPPNSC! 4f04/04:5GSN3GPPNSC!
    4f05/05:5GAUTHKEYS! 4f06/06:UAC_AIC 4f07/07:SUCI_Calc_Info 4f08/08:OPL5G 4f09/09:SUPI_NAI
    4f0a/0a:Routing_Indicator 4f0b:URSP`,
  // 4.4.2 and 4.5
  "usim/5f3a": "4f30:PBR 4f22:PSC 4f23:CC 4f24:PUID",
  "mf/7f10/5f3a": "4f30:PBR 4f22:PSC 4f23:CC 4f24:PUID",
  "mf/7f10": "6f06:ARR 6f3a:ADN 6f3b:FDN 6f49:SDN 6f4a:EXT1 6fe5:PSISMSC",
  // TS 31.103
  isim: "6f09:P-CSCF",
  // TS 51.011
  "mf/7f20": "6f07:IMSI 6f20:Kc! 6f52:KcGPRS! 6f38:SST 6fad:AD 6f7e:LOCI",
};

const DIRECTORIES = new Map([
  ["mf", "MF"],
  ["usim", "ADF_USIM"],
  ["isim", "ADF_ISIM"],
  ["mf/7f10", "DF_TELECOM"],
  ["mf/7f20", "DF_GSM"],
  ["mf/7f10/5f3a", "DF_PHONEBOOK"],
  ["usim/5f3a", "DF_PHONEBOOK"],
  ["usim/5f3b", "DF_GSM-ACCESS"],
  ["usim/5f40", "DF_WLAN"],
  ["usim/5f50", "DF_HNB"],
  ["usim/5fc0", "DF_5GS"],
]);

export interface KnownFile {
  readonly name: string;
  readonly isPublic: boolean;
  readonly declaration?: FileDeclaration;
}

const LISTED = Object.entries(LISTS).flatMap(([directory, list]) =>
  [...list.matchAll(/(\w{4})(?:\/(\w\w))?:([\w-]+)(!?)/g)].map(([, id, sfi, name, mark]) => ({
    directory,
    id: parseInt(id, 16),
    sfi: parseInt(sfi, 16),
    name: `EF_${name}`,
    isPublic: mark === "",
  })),
);

const isPlace = (directory: string): directory is Place => ["mf", "usim", "isim"].includes(directory);

/** `directory` is a path such as `usim/5f3b`. */
export function knownFile(directory: string, by: "id" | "sfi", value: number): KnownFile | undefined {
  const declaration = isPlace(directory) ? (by === "id" ? fileById : fileBySfi)(directory, value) : undefined;
  if (declaration) return { name: declaration.name, isPublic: true, declaration };
  return LISTED.find((file) => file.directory === directory && file[by] === value);
}

export function directoryName(directory: string): string | undefined {
  return DIRECTORIES.get(directory);
}

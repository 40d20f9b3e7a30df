// The elementary files that GBA needs, each under its clause.
import * as codecs from "./file-codecs.js";
import { type Application, decodeServices, encodeServices } from "./services.js";

/** The directory that holds a file. */
export type Place = "mf" | Application;

export interface FileDeclaration<T = unknown> {
  readonly name: string;
  readonly structure: "transparent" | "linear-fixed";
  /** The file's identifier in each directory that has it. */
  readonly id: Readonly<Partial<Record<Place, number>>>;
  readonly sfi?: Readonly<Partial<Record<Place, number>>>;
  readonly access: codecs.Access;
  /** Of the whole file, or of one record. */
  readonly codec: codecs.Codec<T>;
}

type Details<T> = Omit<FileDeclaration<T>, "name" | "structure">;

function transparentFile<T>(name: string, details: Details<T>): FileDeclaration<T> {
  return { name, structure: "transparent", ...details };
}

function recordFile<T>(name: string, details: Details<T>): FileDeclaration<T> {
  return { name, structure: "linear-fixed", ...details };
}

const PUBLIC = { read: "always", update: "adm" } as const;
const PRIVATE = { read: "pin", update: "adm" } as const;
const serviceTable: codecs.Codec<readonly number[]> = { encode: encodeServices, decode: decodeServices };

/** TS 102 221 13.1: the applications on the card. */
export const EF_DIR = recordFile("EF_DIR", {
  id: { mf: 0x2f00 },
  sfi: { mf: 0x1e },
  access: PUBLIC,
  codec: codecs.applicationTemplate,
});

/** TS 102 221 13.2 */
export const EF_ICCID = transparentFile("EF_ICCID", {
  id: { mf: 0x2fe2 },
  sfi: { mf: 0x02 },
  access: { read: "always", update: "never" },
  codec: codecs.iccid,
});

/** TS 102 221 13.3: preferred languages. */
export const EF_PL = transparentFile("EF_PL", {
  id: { mf: 0x2f05 },
  sfi: { mf: 0x05 },
  access: { read: "always", update: "pin" },
  codec: codecs.languages,
});

/** TS 102 221 13.4 and TS 31.102 4.2.55: the access rules that FCPs point to. */
export const EF_ARR = recordFile("EF_ARR", {
  id: { mf: 0x2f06, usim: 0x6f06, isim: 0x6f06 },
  sfi: { mf: 0x06, usim: 0x17, isim: 0x06 },
  access: PUBLIC,
  codec: codecs.accessRules,
});

/** TS 102 221 13.6: the most power that the card draws. */
export const EF_UMPC = transparentFile("EF_UMPC", {
  id: { mf: 0x2f08 },
  sfi: { mf: 0x08 },
  access: PUBLIC,
  codec: codecs.octets,
});

/** TS 31.102 4.2.2 */
export const EF_IMSI = transparentFile("EF_IMSI", {
  id: { usim: 0x6f07 },
  sfi: { usim: 0x07 },
  access: PRIVATE,
  codec: codecs.imsi,
});

/** TS 31.102 4.2.18: administrative data, with the length of the MNC. */
export const EF_AD = transparentFile("EF_AD", {
  id: { usim: 0x6fad, isim: 0x6fad },
  sfi: { usim: 0x03, isim: 0x03 },
  access: PUBLIC,
  codec: codecs.administrativeData,
});

/** TS 31.102 4.2.8: the numbers of the USIM's services. */
export const EF_UST = transparentFile("EF_UST", {
  id: { usim: 0x6f38 },
  sfi: { usim: 0x04 },
  access: PRIVATE,
  codec: serviceTable,
});

/** TS 31.103: the numbers of the ISIM's services. */
export const EF_IST = transparentFile("EF_IST", {
  id: { isim: 0x6f07 },
  sfi: { isim: 0x07 },
  access: PRIVATE,
  codec: serviceTable,
});

/** TS 31.103: the private identity. */
export const EF_IMPI = transparentFile("EF_IMPI", {
  id: { isim: 0x6f02 },
  sfi: { isim: 0x02 },
  access: PRIVATE,
  codec: codecs.taggedText,
});

/** TS 31.103: the home network's domain. */
export const EF_DOMAIN = transparentFile("EF_DOMAIN", {
  id: { isim: 0x6f03 },
  sfi: { isim: 0x05 },
  access: PRIVATE,
  codec: codecs.taggedText,
});

/** TS 31.103: the public identities. */
export const EF_IMPU = recordFile("EF_IMPU", {
  id: { isim: 0x6f04 },
  sfi: { isim: 0x04 },
  access: PRIVATE,
  codec: codecs.taggedText,
});

/** TS 31.102 4.2.79: the RAND, B-TID and lifetime of the last GBA_U bootstrap. */
export const EF_GBABP = transparentFile("EF_GBABP", {
  id: { usim: 0x6fd6, isim: 0x6fd5 },
  access: { read: "pin", update: "pin" },
  codec: codecs.bootstrapParameters,
});

/** TS 31.102 4.2.83: the NAFs for which the card holds a Ks_int_NAF. */
export const EF_GBANL = recordFile("EF_GBANL", {
  id: { usim: 0x6fda, isim: 0x6fd7 },
  access: PRIVATE,
  codec: codecs.nafRecord,
});

/** TS 31.102 4.2.87: the names of NAF Key Centers, first choice first. */
export const EF_NAFKCA = recordFile("EF_NAFKCA", {
  id: { usim: 0x6fdd, isim: 0x6fdd },
  access: PRIVATE,
  codec: codecs.taggedText,
});

export const SERVICE_TABLE = { usim: EF_UST, isim: EF_IST } as const;

export const FILES: readonly FileDeclaration[] = [
  EF_DIR,
  EF_ICCID,
  EF_PL,
  EF_ARR,
  EF_UMPC,
  EF_IMSI,
  EF_AD,
  EF_UST,
  EF_IST,
  EF_IMPI,
  EF_DOMAIN,
  EF_IMPU,
  EF_GBABP,
  EF_GBANL,
  EF_NAFKCA,
];

export function fileById(place: Place, id: number): FileDeclaration | undefined {
  return FILES.find((file) => file.id[place] === id);
}

export function fileBySfi(place: Place, sfi: number): FileDeclaration | undefined {
  return FILES.find((file) => file.sfi?.[place] === sfi);
}

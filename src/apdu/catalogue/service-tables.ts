// The three service tables, and which of them says whether a card must have a file.
import { type CardFile, type Entry, isRequired } from "./declare.js";
import { ADF_ISIM } from "./directories.js";
import { SST_SERVICE_NAMES } from "./gsm/service-names.js";
import { EF_SST, NEW_SIM_SERVICES } from "./gsm/service-table.js";
import { EF_IST, NEW_ISIM_SERVICES } from "./isim/identity.js";
import { IST_SERVICE_NAMES } from "./isim/service-names.js";
import { EF_UST, NEW_USIM_SERVICES } from "./usim/identity.js";
import { UST_SERVICE_NAMES } from "./usim/service-names.js";

export interface ServiceTable {
  readonly file: CardFile;
  readonly names: Readonly<Record<number, string>>;
  readonly ofNewCard: readonly number[];
  /** The services that this content of the file offers. */
  available(content: Uint8Array): number[];
}

export const SERVICE_TABLES: Readonly<Record<"usim" | "isim" | "sim", ServiceTable>> = {
  usim: {
    file: EF_UST,
    names: UST_SERVICE_NAMES,
    ofNewCard: NEW_USIM_SERVICES,
    available: (content) => EF_UST.decode(content) ?? [],
  },
  isim: {
    file: EF_IST,
    names: IST_SERVICE_NAMES,
    ofNewCard: NEW_ISIM_SERVICES,
    available: (content) => EF_IST.decode(content) ?? [],
  },
  sim: {
    file: EF_SST,
    names: SST_SERVICE_NAMES,
    ofNewCard: NEW_SIM_SERVICES,
    available: (content) => EF_SST.decode(content)?.activated ?? [],
  },
};

/** The table to which an entry's service numbers refer. DF_TELECOM has files of both the SIM and the USIM. */
export function serviceTableOf(entry: Entry): ServiceTable {
  if (entry.parent === ADF_ISIM) return SERVICE_TABLES.isim;
  return entry.clause.startsWith("TS 51.011") ? SERVICE_TABLES.sim : SERVICE_TABLES.usim;
}

/** Whether a new card with both applications holds the entry. */
export function isOnNewCard(entry: Entry): boolean {
  if (entry.parent && !isOnNewCard(entry.parent)) return false;
  const isApplication = entry.structure === "directory" && entry.application !== undefined;
  return isApplication || entry.usual || isRequired(entry, serviceTableOf(entry).ofNewCard);
}

// The files that GBA needs, where the USIM and the ISIM each have their own. It loads only what `bootstrap` reads.
import { utf8 } from "../../core/bytes.js";
import type { Application } from "../services.js";
import { encodeLvs } from "../tlv.js";
import type { CardFile } from "./declare.js";
import { ISIM_EF_GBABP, ISIM_EF_GBANL, ISIM_EF_NAFKCA } from "./isim/gba.js";
import { EF_IST } from "./isim/identity.js";
import { EF_GBABP, EF_GBANL, EF_NAFKCA } from "./usim/gba.js";
import { EF_AD, EF_UST } from "./usim/identity.js";

/** The MF, or the ADF of an application. */
export type Place = "mf" | Application;

export const SERVICE_TABLE = { usim: EF_UST, isim: EF_IST } as const;

const ON_ISIM = new Map<string, CardFile>([
  [EF_GBABP.name, ISIM_EF_GBABP],
  [EF_GBANL.name, ISIM_EF_GBANL],
  [EF_NAFKCA.name, ISIM_EF_NAFKCA],
]);

/** The file itself if it is in `place`, or the ISIM's counterpart of one of the USIM's GBA files. */
export function fileIn(place: Place, file: CardFile): CardFile | undefined {
  if ((file.parent.application ?? "mf") === place) return file;
  return place === "isim" ? ON_ISIM.get(file.name) : undefined;
}

/** The MNC's length that EF_AD states, if it is one that an MNC can have. */
export function statedMncLength(data: ReturnType<typeof EF_AD.decode> | undefined): 2 | 3 | undefined {
  const length = data?.mncLength;
  return length === 2 || length === 3 ? length : undefined;
}

/** What EF_GBABP holds after a bootstrap, without the padding. */
export function gbabpEntry({
  rand,
  btid,
  lifetime,
}: {
  rand: Uint8Array;
  btid: string;
  lifetime: string;
}): Uint8Array {
  return encodeLvs([rand, utf8(btid), utf8(lifetime)]);
}

// Files beyond those that GBA needs, such as a cloned card's. The card stores them and gives them no meaning.
import { octets } from "../apdu/file-codecs.js";
import { CURRENT_ADF_ID, MF_ID } from "../apdu/file-commands.js";
import { type FileDeclaration, type Place, fileById, fileBySfi } from "../apdu/files.js";
import { fromUint, hex } from "../core/bytes.js";
import { ruleRecordOf } from "./default-files.js";
import type { ExtraFile } from "./options.js";

const PLACES: readonly Place[] = ["mf", "usim", "isim"];
const RESERVED_IDS = [MF_ID, CURRENT_ADF_ID, 0x3fff, 0xffff];

export function findById(
  extraFiles: readonly FileDeclaration[],
  place: Place,
  id: number,
): FileDeclaration | undefined {
  return fileById(place, id) ?? extraFiles.find((file) => file.id[place] === id);
}

export function findBySfi(
  extraFiles: readonly FileDeclaration[],
  place: Place,
  sfi: number,
): FileDeclaration | undefined {
  return fileBySfi(place, sfi) ?? extraFiles.find((file) => file.sfi?.[place] === sfi);
}

/** The declaration of a file that joins `others`, or else what is wrong with it. Its name is its identifier. */
export function declareExtraFile(
  others: readonly FileDeclaration[],
  { place, id, sfi, access = { read: "pin", update: "adm" }, content }: ExtraFile,
): FileDeclaration | string {
  if (!PLACES.includes(place)) return `must be in one of ${PLACES.join(", ")}`;
  if (id !== (id & 0xffff) || RESERVED_IDS.includes(id) || findById(others, place, id))
    return "has an identifier that is not free";
  if (
    sfi !== undefined &&
    (sfi !== (sfi & 0x1f) || sfi === 0 || sfi === 0x1f || findBySfi(others, place, sfi))
  ) {
    return "has an SFI that is not free";
  }
  if (ruleRecordOf(access) === 0) return "has access conditions that no record of EF_ARR states";
  const structure = content instanceof Uint8Array ? "transparent" : "linear-fixed";
  return {
    name: hex(fromUint(id, 2)),
    structure,
    id: { [place]: id },
    sfi: { [place]: sfi },
    access,
    codec: octets,
  };
}

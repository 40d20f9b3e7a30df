// What is selected on one logical channel (TS 102 221 8.4). When in doubt it is forgotten, so contents stay hidden.
import { MF_ID, CURRENT_ADF_ID } from "../../apdu/file-commands.js";
import { applicationOf } from "../../apdu/services.js";
import { hex } from "../../core/bytes.js";
import { type KnownFile, directoryName, knownFile } from "./file-names.js";
import { hexOf } from "./reading.js";

/** Directories are paths that start at `mf`, `usim`, `isim` or another application's AID. Undefined is unknown. */
export interface Selection {
  readonly application?: string;
  readonly directory?: string;
  readonly file?: KnownFile;
}

export interface Channel {
  selection: Selection;
  /** The blocks so far of a chained command, and of its answer. */
  chain?: { readonly name: string; readonly sent: Uint8Array[]; readonly received: Uint8Array[] };
}

export const AT_MF: Selection = { directory: "mf" };
/** TS 102 221 8.2 and TS 51.011 6.2: the first byte of an identifier gives a DF's level. */
const [FIRST_LEVEL_DF, SECOND_LEVEL_DF] = [0x7f, 0x5f];

function unknownFile(name: string): KnownFile {
  return { name, isPublic: false };
}

export function inApplication(aid: Uint8Array): Selection {
  const application = applicationOf(aid) ?? hex(aid);
  return { application, directory: application };
}

/** When the current directory is unknown, the file's name is guessed and marked as a guess. */
function guessedName(id: number): string {
  const guesses = ["mf", "usim", "isim"].flatMap((directory) => {
    const file = knownFile(directory, "id", id);
    return file ? [`${file.name} in ${directoryName(directory)}`] : [];
  });
  return hexOf(id, 2) + (guesses.length > 0 ? ` (${guesses.join(", or ")})` : "");
}

export function withId({ application, directory }: Selection, id: number): Selection {
  if (id === MF_ID) return { application, ...AT_MF };
  if (id === CURRENT_ADF_ID) return { application, directory: application };
  if (id >> 8 === FIRST_LEVEL_DF) return { application, directory: `mf/${hexOf(id, 2)}` };
  if (id >> 8 === SECOND_LEVEL_DF) {
    return { application, directory: `${directory?.replace(/\/5f..$/, "") ?? "?"}/${hexOf(id, 2)}` };
  }
  if (directory === undefined) return { application, file: unknownFile(guessedName(id)) };
  return { application, directory, file: knownFile(directory, "id", id) ?? unknownFile(hexOf(id, 2)) };
}

export function withSfi({ application, directory }: Selection, sfi: number): Selection {
  const file = knownFile(directory ?? "", "sfi", sfi) ?? unknownFile(`SFI ${hexOf(sfi, 1)}`);
  return { application, directory, file };
}

export function inParent({ application, directory = "" }: Selection): Selection {
  return { application, directory: /^(.+)\/[^/]+$/.exec(directory)?.[1] };
}

export function selectionName({ directory, file }: Selection): string | undefined {
  return file?.name ?? (directory && (directoryName(directory) ?? directory.split("/").at(-1)));
}

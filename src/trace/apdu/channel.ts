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

/** What the channels of one card share. */
export interface CardMemory {
  /** The files whose FCPs have stated an SFI, by directory and SFI. */
  readonly sfis: Map<string, KnownFile>;
  /** What SUSPEND UICC has stored, which outlasts a reset. */
  suspended?: { readonly token: Uint8Array; readonly selections: readonly Selection[] };
}

export interface Channel {
  readonly card: CardMemory;
  selection: Selection;
  /** The blocks so far of a chained command, and of its answer. */
  chain?: { readonly name: string; readonly sent: Uint8Array[]; readonly received: Uint8Array[] };
}

export const AT_MF: Selection = { directory: "mf" };
/** TS 102 221 8.2 and TS 51.011 6.2: the first byte of an identifier gives its level. */
const [FIRST_LEVEL_DF, SECOND_LEVEL_DF] = [0x7f, 0x5f];
const [EF_OF_MF, EF_OF_SECOND_LEVEL] = [0x2f, 0x4f];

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

function parentOf(directory: string): string | undefined {
  return directory.includes("/") ? directory.replace(/\/[^/]*$/, "") : directory === "mf" ? undefined : "mf";
}

const isDirectoryId = (id: number): boolean => id >> 8 === FIRST_LEVEL_DF || id >> 8 === SECOND_LEVEL_DF;

export function inChildDirectory({ application, directory }: Selection, id: number): Selection {
  if (id === CURRENT_ADF_ID) return { application, directory: application };
  // All that lies below a directory that the catalogue lacks is unknown, so the path need not grow.
  const parent = directory !== undefined && directoryName(directory) ? directory : "?";
  return { application, directory: `${parent}/${hexOf(id, 2)}` };
}

/** One step of a path, which names only a child of the current directory (8.4.2). */
export function withChild(from: Selection, id: number): Selection {
  const { application, directory } = from;
  if (id === MF_ID) return { application, ...AT_MF };
  if (from.file) return { application, file: unknownFile(hexOf(id, 2)) };
  if (isDirectoryId(id)) return inChildDirectory(from, id);
  if (directory === undefined) return { application, file: unknownFile(guessedName(id)) };
  return { application, directory, file: knownFile(directory, "id", id) ?? unknownFile(hexOf(id, 2)) };
}

/** 11.1.1.2: an identifier is sought among the current directory's children, and then among its parent's. */
export function withId({ application, directory }: Selection, id: number): Selection {
  const inDirectory = (path?: string): Selection => withChild({ application, directory: path }, id);
  if (id >> 8 === FIRST_LEVEL_DF) return inDirectory("mf");
  const parent = directory && parentOf(directory);
  if (!parent || id === MF_ID || knownFile(directory, "id", id)) return inDirectory(directory);
  const isSecondLevel = parent !== "mf";
  if (id >> 8 === SECOND_LEVEL_DF) return inDirectory(isSecondLevel ? parent : directory);
  if (directoryName(directory) && knownFile(parent, "id", id)) return inDirectory(parent);
  // If the file was the parent's, the card has left this directory, and an SFI now means another file.
  const mayBeParents = isSecondLevel ? id >> 8 !== EF_OF_SECOND_LEVEL : id >> 8 === EF_OF_MF;
  return mayBeParents ? { application, file: unknownFile(hexOf(id, 2)) } : inDirectory(directory);
}

/** A card chooses some SFIs itself. The catalogue's word that an SFI leads to a secret is never overruled. */
export function noteSfi({ card, selection: { directory, file } }: Channel, sfi: number): void {
  if (!file || directory === undefined || !directoryName(directory)) return;
  if (file.isPublic && fileWithSfi(card, directory, sfi)?.isPublic === false) return;
  card.sfis.set(`${directory} ${sfi}`, file);
}

function fileWithSfi(card: CardMemory, directory: string, sfi: number): KnownFile | undefined {
  return card.sfis.get(`${directory} ${sfi}`) ?? knownFile(directory, "sfi", sfi);
}

export function withSfi({ card, selection: { application, directory } }: Channel, sfi: number): Selection {
  const file = fileWithSfi(card, directory ?? "", sfi) ?? unknownFile(`SFI ${hexOf(sfi, 1)}`);
  return { application, directory, file };
}

export function inParent({ application, directory }: Selection): Selection {
  return { application, directory: directory && parentOf(directory) };
}

export function selectionName({ directory, file }: Selection): string | undefined {
  return file?.name ?? (directory && (directoryName(directory) ?? directory.split("/").at(-1)));
}

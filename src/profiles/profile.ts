// A whole card profile. Every format is read into this model, and build.ts makes the card from it.
import type { Entry } from "../apdu/catalogue/declare.js";
import { ADF_ISIM, ADF_USIM, MF } from "../apdu/catalogue/directories.js";
import { entryById } from "../apdu/catalogue/index.js";
import { applicationOf } from "../apdu/services.js";
import { fromUint, hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import { printable } from "../core/text.js";
import type { Credentials } from "../gba/subscriber.js";
import { givenContent } from "../uicc/document/read-files.js";
import { RESERVED_IDS } from "../uicc/extra-files.js";
import { LARGEST_FILE } from "../uicc/files/content.js";
import { objectLength, tagOf } from "../uicc/files/data-objects.js";
import { totalLength } from "../uicc/files/fcp.js";
import { type Definition, MF_PATH } from "../uicc/files/tree.js";

export interface ProfileFile extends Omit<Definition, "id" | "security" | "first"> {
  /** An ADF may have none. */
  readonly id?: number;
  readonly aid?: Uint8Array;
  /** Without them, the file gets the access conditions of its specification. */
  readonly security?: Uint8Array;
  /** A transparent file is one record, and a BER-TLV file has its objects. A directory or a link has none. */
  readonly records?: readonly Uint8Array[];
  /** The most that a BER-TLV file holds. */
  readonly capacity?: number;
  /** The source does not have the content, so the records are blank. */
  readonly isUnread?: boolean;
}

export interface ProfileCode {
  /** As a card file has it. A dump does not know it. */
  readonly value?: string;
  readonly triesLeft?: number;
  readonly maxTries?: number;
}

export interface ProfilePin extends ProfileCode {
  readonly reference: number;
  /** The path of the only directory in which it holds. */
  readonly directory?: string;
  readonly enabled: boolean;
  readonly mayDisable?: boolean;
  readonly replacedByUniversalPin?: boolean;
  readonly puk?: ProfileCode;
}

export interface WholeProfile {
  readonly files: ProfileFiles;
  /** Whether a file that is not listed is known to be absent. pySim dumps only the directory that is selected. */
  readonly isComplete: boolean;
  readonly pins: readonly ProfilePin[];
  /** For a profile whose EF_ICCID is blank or missing. */
  readonly iccid?: string;
  readonly protocol?: "t0" | "t1";
  readonly credentials?: Credentials;
  /** The highest SEQ for each IND. */
  readonly sqnSlots?: readonly number[];
}

/** At these, a card file stays within its own limits. */
const MAX_FILES = 4000;
const MAX_CONTENT_BYTES = (LIMITS.cardFileBytes * 3) / 8;
const MAX_DEPTH = 8;
const MAX_NAMED = 8;

const ROOTS: Readonly<Partial<Record<string, Entry>>> = { mf: MF, usim: ADF_USIM, isim: ADF_ISIM };

export const idText = (id: number): string => hex(fromUint(id, 2));
export const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/")));

/** Why no card can hold this content. */
export function contentProblem({
  structure,
  records = [],
  capacity = 0,
  link,
}: ProfileFile): string | undefined {
  if (structure === "df" || link !== undefined) return undefined;
  if (structure !== "ber-tlv") {
    const content = givenContent(
      structure,
      structure === "transparent" && records.length > 0 ? records[0] : records,
    );
    return typeof content === "string" ? content : undefined;
  }
  if (capacity < 1 || capacity > LARGEST_FILE || totalLength(records) > capacity)
    return "has a size that does not fit";
  const areWhole = records.every((object) => objectLength(object) === object.length);
  return areWhole && new Set(records.map(tagOf)).size === records.length
    ? undefined
    : "must hold context-specific objects, each with its own tag";
}

/** A profile's files by the paths of a card file, and what its user must be told about them. */
export class ProfileFiles {
  readonly byPath = new Map<string, ProfileFile>([[MF_PATH, { structure: "df" }]]);
  readonly #notes = new Map<string, Set<string>>();
  #contentBytes = 0;

  /** What the catalogue knows of a path. */
  entryAt(path: string): Entry | undefined {
    if (!path.includes("/")) return Object.hasOwn(ROOTS, path) ? ROOTS[path] : undefined;
    const [parent, file] = [this.entryAt(parentOf(path)), this.byPath.get(path)];
    const entry = parent?.structure === "directory" ? entryById(parent, file?.id ?? -1) : undefined;
    return entry && path.endsWith(`/${entry.name}`) ? entry : undefined;
  }

  /** The path of the file with this identifier in a directory. */
  child(directory: string, id: number): string | undefined {
    return [this.#catalogueName(directory, id)?.name, idText(id)]
      .map((name) => `${directory}/${name}`)
      .find((path) => this.byPath.get(path)?.id === id);
  }

  /** Adds an ADF. The first USIM and the first ISIM are the ones that authenticate. */
  addApplication(file: ProfileFile & { aid: Uint8Array }, kind = applicationOf(file.aid)): string {
    let path: string = kind ?? "app1";
    for (let number = 2; this.byPath.has(path); number++) path = `${kind ?? "app"}${number}`;
    const id = file.id === undefined || RESERVED_IDS.includes(file.id) ? undefined : file.id;
    return this.#put(path, { ...file, id });
  }

  /** Adds a file to a directory and gives its path. One that a card cannot hold is noted and left out. */
  add(directory: string, file: ProfileFile & { id: number }): string | undefined {
    const entry = this.#catalogueName(directory, file.id);
    const isNamed =
      entry &&
      (entry.structure === "directory") === (file.structure === "df") &&
      !this.byPath.has(`${directory}/${entry.name}`);
    const path = `${directory}/${isNamed ? entry.name : idText(file.id)}`;
    const problem =
      (RESERVED_IDS.includes(file.id) || this.child(directory, file.id)
        ? "has an identifier that is not free"
        : undefined) ?? (path.split("/").length > MAX_DEPTH ? "lies too deep" : contentProblem(file));
    if (problem === undefined) return this.#put(path, file);
    this.note(`left out, since a file ${problem.replace(/^(has|lies) /, "here $1 ")}`, path);
    return undefined;
  }

  change(path: string, changes: Partial<ProfileFile>): void {
    const file = this.byPath.get(path);
    if (file) this.byPath.set(path, { ...file, ...changes });
  }

  /** The file that holds the content of the one at a path. */
  holderOf(path: string): string {
    return this.byPath.get(path)?.link ?? path;
  }

  /** Removes a file, or a directory with all that it holds. A link to any of them keeps the content. */
  remove(path: string): void {
    const isGone = (each: string): boolean => each === path || each.startsWith(`${path}/`);
    for (const [each, { link }] of this.byPath) {
      if (link === undefined || !isGone(link)) continue;
      const { structure, records, capacity } = this.byPath.get(link) ?? {};
      this.change(each, { link: undefined, structure, records, capacity });
    }
    for (const each of this.byPath.keys()) if (isGone(each)) this.byPath.delete(each);
  }

  /** All the subjects of one remark become one warning. */
  note(remark: string, subject?: string): void {
    const subjects = this.#notes.get(remark) ?? new Set();
    this.#notes.set(
      remark,
      subject === undefined ? subjects : subjects.add(printable(subject.slice(0, 100))),
    );
  }

  warnings(): string[] {
    return [...this.#notes].map(([remark, subjects]) => {
      const rest = subjects.size > MAX_NAMED ? ` and ${subjects.size - MAX_NAMED} more` : "";
      return subjects.size > 0 ? `${remark}: ${[...subjects].slice(0, MAX_NAMED).join(", ")}${rest}` : remark;
    });
  }

  /** Counts content before it is made, since a few bytes of a profile can ask for a large file. */
  reserve(bytes: number): void {
    this.#contentBytes += bytes;
    if (this.#contentBytes > MAX_CONTENT_BYTES)
      throw overLimit(InputError, "the content of the profile's files", sizeText(MAX_CONTENT_BYTES));
  }

  #catalogueName(directory: string, id: number): Entry | undefined {
    const parent = this.entryAt(directory);
    return parent?.structure === "directory" ? entryById(parent, id) : undefined;
  }

  #put(path: string, file: ProfileFile): string {
    if (this.byPath.size >= MAX_FILES) throw overLimit(InputError, "the profile", `${MAX_FILES} files`);
    this.byPath.set(path, file);
    return path;
  }
}

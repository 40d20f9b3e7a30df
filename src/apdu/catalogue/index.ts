// Every directory and file that the catalogue knows. `bootstrap` must not import this module, which loads them all.
import * as arr from "./arr.js";
import * as cardIdentity from "./card-identity.js";
import type { CardFile, Directory, Entry } from "./declare.js";
import * as directories from "./directories.js";
import * as gsm from "./gsm/index.js";
import * as isim from "./isim/index.js";
import * as masterFile from "./master-file.js";
import * as telecom from "./telecom/index.js";
import * as usimDirectories from "./usim-directories/index.js";
import * as usim from "./usim/index.js";

/** A declaration is in the catalogue when one of these exports it, alone or in a list. */
const MODULES: readonly object[] = [
  directories,
  cardIdentity,
  masterFile,
  arr,
  usim,
  usimDirectories,
  isim,
  telecom,
  gsm,
];

function isEntry(value: unknown): value is Entry {
  return typeof value === "object" && value !== null && "structure" in value && "clause" in value;
}

const declared = new Set(
  MODULES.flatMap((module): unknown[] => Object.values(module).flat()).filter(isEntry),
);

const CHILDREN = new Map<Directory | undefined, Entry[]>();
for (const entry of declared) CHILDREN.set(entry.parent, [...(CHILDREN.get(entry.parent) ?? []), entry]);

/** Files come before directories, and applications come last. */
function rank({ structure, id }: Entry): number {
  return (structure === "directory" ? 0x10000 : 0) + (id ?? 0x10000);
}
for (const children of CHILDREN.values()) children.sort((a, b) => rank(a) - rank(b));

export function childrenOf(directory: Directory): readonly Entry[] {
  return CHILDREN.get(directory) ?? [];
}

/** An entry and all below it, each directory before what it holds. */
export function treeOf(entry: Entry): Entry[] {
  return entry.structure === "directory" ? [entry, ...childrenOf(entry).flatMap(treeOf)] : [entry];
}

export const ENTRIES: readonly Entry[] = treeOf(directories.MF);
export const FILES: readonly CardFile[] = ENTRIES.filter((entry) => entry.structure !== "directory");

export function entryById(directory: Directory, id: number): Entry | undefined {
  return childrenOf(directory).find((entry) => entry.id === id);
}

export function fileBySfi(directory: Directory, sfi: number): CardFile | undefined {
  return childrenOf(directory).find((entry): entry is CardFile => "sfi" in entry && entry.sfi === sfi);
}

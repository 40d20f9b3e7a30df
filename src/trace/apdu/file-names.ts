// The catalogue's files, by the tracer's paths. Only a file that is declared harmless has its content shown.
import type { CardFile, Directory } from "../../apdu/catalogue/declare.js";
import { ENTRIES, entryById, fileBySfi } from "../../apdu/catalogue/index.js";
import { hexOf } from "./reading.js";

export interface KnownFile {
  readonly name: string;
  readonly isPublic: boolean;
  readonly declaration?: CardFile;
}

function pathOf({ application, parent, id = 0 }: Directory): string {
  return application ?? (parent ? `${pathOf(parent)}/${hexOf(id, 2)}` : "mf");
}

const DIRECTORIES = new Map(
  ENTRIES.filter((entry) => entry.structure === "directory").map((entry) => [pathOf(entry), entry]),
);

/** `path` is a directory, such as `usim/5f3b`. */
export function knownFile(path: string, by: "id" | "sfi", value: number): KnownFile | undefined {
  const directory = DIRECTORIES.get(path);
  const file = directory && (by === "id" ? entryById : fileBySfi)(directory, value);
  if (!file || file.structure === "directory") return undefined;
  return { name: file.name, isPublic: !file.secret, declaration: file };
}

export function directoryName(path: string): string | undefined {
  return DIRECTORIES.get(path)?.name;
}

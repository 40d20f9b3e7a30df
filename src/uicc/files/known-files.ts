// The files that the card itself acts on. It finds them by identifier, so they may have any name, or be missing.
import { SERVICE_TABLE, fileIn } from "../../apdu/catalogue/by-application.js";
import type { CardFile } from "../../apdu/catalogue/declare.js";
import { type Application, hasService } from "../../apdu/services.js";
import { RefusedError } from "../../core/errors.js";
import type { CardState } from "../state.js";
import { contentOf, storedBytes } from "./content.js";
import type { FileNode } from "./tree.js";

/** Undefined unless the card has the file, with the structure that it should have. */
export function knownFile(
  { profile }: Pick<CardState, "profile">,
  place: Application | "mf",
  file: CardFile,
): FileNode | undefined {
  const node = profile.tree.find(place)?.children.get(fileIn(place, file)?.id ?? -1);
  return node?.structure === file.structure ? node : undefined;
}

/** A transparent file's value. Whoever may update a file can put anything in it, and nonsense reads as blank. */
export function readValue<T>(state: CardState, application: Application, file: CardFile<T>): T | undefined {
  const node = knownFile(state, application, file);
  try {
    return (node && file.decode(storedBytes(state, node))) ?? undefined;
  } catch (error) {
    if (error instanceof RefusedError) return undefined;
    throw error;
  }
}

export function offers(state: CardState, application: Application, service: number): boolean {
  const file = knownFile(state, application, SERVICE_TABLE[application]);
  if (!file) return false;
  const { records, recordLength } = contentOf(state, file);
  return hasService(records[0].length < recordLength ? storedBytes(state, file) : records[0], service);
}

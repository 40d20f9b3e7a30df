// Access conditions, TS 102 221 9.2.
import type { Condition } from "../apdu/file-codecs.js";
import { EF_ARR, type FileDeclaration, type Place } from "../apdu/files.js";
import { ruleRecordOf } from "./default-files.js";
import { contentOf, fileName, readValue } from "./file-system.js";
import type { Card } from "./session.js";

export function satisfies({ state, session }: Card, condition: Condition): boolean {
  if (condition === "pin") return session.pinVerified || !state.codes.pinEnabled;
  return condition === "adm" ? session.admVerified : condition === "always";
}

export function mayAccess(card: Card, place: Place, file: FileDeclaration, mode: "read" | "update"): boolean {
  const { state } = card;
  if (!(fileName(place, EF_ARR) in state.files)) return satisfies(card, file.access[mode]);
  const record = ruleRecordOf(file.access);
  const exists = record <= contentOf(state, place, EF_ARR).records.length;
  return exists && satisfies(card, readValue(state, place, EF_ARR, record)?.[mode] ?? "never");
}

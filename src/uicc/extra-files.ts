// The `files` and `extraFiles` of a card's options, in the form that a card file has them.
import { CURRENT_ADF_ID, MF_ID } from "../apdu/file-commands.js";
import { fromUint, hex } from "../core/bytes.js";
import type { FileNode } from "./files/tree.js";
import type { ExtraFile } from "./options.js";
import { NEW_CARD_TEMPLATE, templateOf } from "./templates/index.js";

export const RESERVED_IDS = [MF_ID, CURRENT_ADF_ID, 0x3fff, 0xffff];

/** An extra file may take the place of any of a new card's files but these, which GBA needs. */
const BASIC_FILE = /^\w+\/EF_(DIR|ICCID|PL|ARR|UMPC|IMSI|AD|UST|IST|IMPI|DOMAIN|IMPU|GBABP|GBANL|NAFKCA)$/;

/** The file of a new card with a path such as `usim/EF_UST`, if no extra file can take its place. */
export function basicFile(path: string): FileNode | undefined {
  return BASIC_FILE.test(path) ? templateOf(NEW_CARD_TEMPLATE).tree.find(path) : undefined;
}

/** The first records of a new card's EF_ARR, each as its conditions for reading and updating. */
const SIMPLE_RULES = ["always adm", "always never", "always pin", "pin adm", "pin pin"];
export const SIMPLE_RULE_COUNT = SIMPLE_RULES.length;

/** The record of a new card's EF_ARR that states these conditions, or 0. */
export function ruleRecordOf({ read, update }: { read: string; update: string }): number {
  return 1 + SIMPLE_RULES.indexOf(`${read} ${update}`);
}

/** As in `usim/6f46`. */
export const extraFilePath = ({ place, id }: ExtraFile): string => `${place}/${hex(fromUint(id, 2))}`;

/** What keeps a file from joining `others` on a new card. */
export function extraFileProblem(
  others: readonly ExtraFile[],
  { place, id, sfi }: ExtraFile,
): string | undefined {
  const directory = templateOf(NEW_CARD_TEMPLATE).tree.find(place);
  if (!directory || directory.root !== directory) return "must be in one of mf, usim, isim";
  const taken = [
    ...[...directory.children.values()]
      .filter(({ path }) => basicFile(path))
      .map(({ definition }) => definition),
    ...others.filter((other) => other.place === place),
  ];
  if (id !== (id & 0xffff) || RESERVED_IDS.includes(id) || taken.some((file) => file.id === id)) {
    return "has an identifier that is not free";
  }
  const isSfiFree = sfi === undefined || (sfi >= 1 && sfi <= 30 && !taken.some((file) => file.sfi === sfi));
  return isSfiFree ? undefined : "has an SFI that is not free";
}

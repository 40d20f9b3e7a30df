// What only the owner of a card file can do.
import type { Command } from "commander";
import { pathText } from "../../../apdu/catalogue/paths.js";
import { InputError } from "../../../core/errors.js";
import { listed } from "../../../me/files/listing.js";
import { notOnCard } from "../../../me/files/navigator.js";
import { type Path, placeOf } from "../../../me/files/places.js";
import { replaceCard } from "../../../readers/card-file.js";
import { SoftwareCardLink } from "../../../readers/software-card.js";
import { findNode } from "../../../uicc/editing/find.js";
import { LARGEST_FILE, MAX_RECORDS } from "../../../uicc/files/content.js";
import type { FileNode } from "../../../uicc/files/tree.js";
import type { Uicc } from "../../../uicc/uicc.js";
import { integerValue } from "../../flags/values.js";
import { type OutputOptions, print } from "../../runtime/output.js";
import type { OpenCard } from "./operation.js";

/** Stores the card that `edit` makes of this one. That resets it. */
export function editCard({ link, files }: OpenCard, edit: (uicc: Uicc) => Uicc): void {
  if (!(link instanceof SoftwareCardLink)) {
    throw new InputError("not-a-card-file", "only a card file can be changed in this way", {
      hint: "`simstrap card dump` and `simstrap card import` copy a real card into one.",
    });
  }
  replaceCard(link, edit(link.uicc));
  files.navigator.forget();
}

export function nodeAt(uicc: Uicc, path: Path): FileNode {
  const node = findNode(uicc.state, placeOf(path));
  if (node) return node;
  throw notOnCard(path);
}

export function addSizeFlags(command: Command): Command {
  return command
    .option(
      "--size <bytes>",
      "the size of the file, or of each record",
      integerValue("--size", 1, LARGEST_FILE),
    )
    .option("--records <n>", "the number of records", integerValue("--records", 1, MAX_RECORDS));
}

/** Says what the card now has at a path. */
export async function printFile({ files }: OpenCard, path: Path, flags: OutputOptions): Promise<void> {
  const file = listed(await files.navigator.select(path));
  const { structure, size, recordCount, recordLength } = file;
  const room = recordLength ? `, with ${recordCount} x ${recordLength} bytes` : `, with ${size} bytes`;
  const details =
    structure === "directory" ? "a directory" : structure + (structure === "ber-tlv" ? "" : room);
  print(flags, file, [`${pathText(path)} is now ${details}.`]);
}

import { type Path, placeOf } from "../../../me/files/places.js";
import { type NewFile, createFile } from "../../../uicc/editing/files.js";
import { badEdit } from "../../../uicc/editing/document.js";
import { findNode } from "../../../uicc/editing/find.js";
import type { Uicc } from "../../../uicc/uicc.js";
import { choiceValue, integerValue } from "../../flags/values.js";
import { addSizeFlags, editCard, nodeAt, printFile } from "./edit.js";
import { type FileFlags, type Operation, commandFor } from "./operation.js";

const CONDITIONS = ["always", "pin", "pin2", "adm", "never"] as const;
const STRUCTURES = ["transparent", "linear-fixed", "cyclic", "ber-tlv", "df"] as const;

/** The standard directories on the way are made too. */
function withFile(uicc: Uicc, path: Path, file: NewFile): Uicc {
  if (path.length === 1) throw badEdit("the card has its MF already");
  const parent = path.slice(0, -1);
  const isMissing = typeof parent.at(-1) === "object" && !findNode(uicc.state, placeOf(parent));
  const card = isMissing ? withFile(uicc, parent, {}) : uicc;
  return createFile(card, nodeAt(card, parent), path[path.length - 1], file);
}

export const create: Operation<FileFlags & NewFile> = {
  declare: (command) =>
    addSizeFlags(
      command.argument("<path>", "a known file, which needs no flags, or a directory and an identifier"),
    )
      .option("--structure <name>", STRUCTURES.join(", "), choiceValue("--structure", ...STRUCTURES))
      .option("--sfi <n>", "its short file identifier", integerValue("--sfi", 1, 30))
      .option(
        "--read <code>",
        `who may read it: ${CONDITIONS.join(", ")}`,
        choiceValue("--read", ...CONDITIONS),
      )
      .option("--update <code>", "who may update it", choiceValue("--update", ...CONDITIONS)),
  needsCardFile: true,
  async run(card, [text = ""], flags) {
    const path = card.files.resolve(text);
    editCard(card, (uicc) => withFile(uicc, path, flags));
    await printFile(card, path, flags);
  },
};

export const define = commandFor(create);

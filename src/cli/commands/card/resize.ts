import { declarationAt } from "../../../me/files/places.js";
import { type FileSize, resizeFile } from "../../../uicc/editing/files.js";
import { badUsage } from "../../flags/values.js";
import { addSizeFlags, editCard, nodeAt, printFile } from "./edit.js";
import { type FileFlags, type Operation, commandFor } from "./operation.js";

export const resize: Operation<FileFlags & FileSize & { readonly force?: boolean }> = {
  declare: (command) =>
    addSizeFlags(command.argument("<path>", "a file")).option(
      "--force",
      "cut off content that no longer fits",
    ),
  needsCardFile: true,
  async run(card, [text = ""], flags) {
    const { size, records, force } = flags;
    if ((size ?? records) === undefined)
      throw badUsage("no new size was given", "Give --size, --records or both.");
    const path = card.files.resolve(text);
    const fill = declarationAt(path)?.codec.fill;
    editCard(card, (uicc) => resizeFile(uicc, nodeAt(uicc, path), { size, records, force, fill }));
    await printFile(card, path, flags);
  },
};

export const define = commandFor(resize);

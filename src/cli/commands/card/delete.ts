import { pathText } from "../../../apdu/catalogue/paths.js";
import { badEdit } from "../../../uicc/editing/document.js";
import { deleteFile } from "../../../uicc/editing/files.js";
import { print } from "../../runtime/output.js";
import { editCard, nodeAt } from "./edit.js";
import { type FileFlags, type Operation, commandFor } from "./operation.js";

export const remove: Operation<FileFlags & { readonly force?: boolean }> = {
  declare: (command) =>
    command
      .argument("<path>", "a file or a directory; the links to it go too")
      .option("--force", "delete a directory with all that it holds"),
  needsCardFile: true,
  run(card, [text = ""], flags) {
    const path = card.files.resolve(text);
    editCard(card, (uicc) => {
      const node = nodeAt(uicc, path);
      const changed = deleteFile(uicc, node);
      if (node.children.size === 0 || flags.force) return changed;
      throw badEdit(`${pathText(path)} is not empty`, "Add --force to delete it with all that it holds.");
    });
    print(flags, { path: pathText(path) }, [`${pathText(path)} is deleted.`]);
    return Promise.resolve();
  },
};

export const define = commandFor(remove);

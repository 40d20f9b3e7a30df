import type { ListedFile } from "../../../me/files/listing.js";
import { print, table } from "../../runtime/output.js";
import { type Operation, commandFor } from "./operation.js";
import { type ScanFlags, addScanFlag, withProgress } from "./progress.js";

const depthOf = ({ path }: ListedFile): number => path.split("/").length;

function rowOf(file: ListedFile, top: number): string[] {
  const { name, id, structure, size, recordCount, recordLength, title = "", deactivated } = file;
  const isApplication = id.length > 4;
  return [
    "  ".repeat(depthOf(file) - top) + name,
    isApplication ? "" : id,
    structure,
    structure === "directory" ? "" : recordLength ? `${recordCount} x ${recordLength}` : String(size),
    `${title}${isApplication ? ` ${id}` : ""}${deactivated ? " (deactivated)" : ""}`,
  ];
}

export const ls: Operation<ScanFlags> = {
  declare: (command) =>
    addScanFlag(command.argument("[path]", "a directory; all that is below it is listed")),
  async run(card, [path], flags) {
    const files = await withProgress(card, flags, (options) => card.files.list(path, options));
    const lines = table(files.map((file) => rowOf(file, depthOf(files[0]))));
    print(
      flags,
      { files },
      lines.map((line) => line.trimEnd()),
    );
  },
};

export const define = commandFor(ls);

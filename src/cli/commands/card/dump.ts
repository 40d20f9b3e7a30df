import { existsSync } from "node:fs";
import { InputError } from "../../../core/errors.js";
import { quote } from "../../../core/text.js";
import { writeFileAtomic } from "../../../io/atomic-file.js";
import { dumpCard } from "../../../me/files/dump.js";
import { print, warn } from "../../runtime/output.js";
import { type Operation, commandFor } from "./operation.js";
import { type ScanFlags, addScanFlag, withProgress } from "./progress.js";

interface Flags extends ScanFlags {
  readonly out: string;
  readonly force?: boolean;
}

export const dump: Operation<Flags> = {
  declare: (command) =>
    addScanFlag(command)
      .requiredOption("--out <file>", "the JSON file to write, which `card import` reads")
      .option("--force", "replace a file that exists"),
  async run(card, _, flags) {
    const { out, force = false, showSecrets } = flags;
    // A real card takes minutes to read, so this is said first.
    if (!force && existsSync(out)) {
      throw new InputError("file-exists", `${quote(out)} already exists`, {
        hint: "Add --force to replace it.",
      });
    }
    const result = await withProgress(card, flags, (options) =>
      dumpCard(card.files, { ...options, showSecrets, atr: card.link.atr }),
    );
    writeFileAtomic(out, `${JSON.stringify(result, undefined, 2)}\n`, { overwrite: force });
    for (const { reason } of result.unreachable) warn(reason);
    const [unreadable, hidden] = (["unreadable", "hidden"] as const).map((why) =>
      result.files.filter((file) => file[why]).map(({ path }) => path),
    );
    print(flags, { path: out, files: result.files.length, unreadable, hidden }, [
      `${result.files.length} files and directories are in ${out}.`,
      ...(card.isSoftware || flags.scan
        ? []
        : ["Only known identifiers were tried; --scan looks for others."]),
      ...(unreadable.length > 0
        ? [`The card did not give the content of ${unreadable.length}; the dump says why.`]
        : []),
      ...(hidden.length > 0
        ? [`${hidden.length} may hold keys, so only --show-secrets takes their content.`]
        : []),
    ]);
  },
};

export const define = commandFor(dump);

import { codeOf, messageOf } from "../../../core/errors.js";
import type { CardFiles } from "../../../me/files/card-files.js";
import { isSecret } from "../../../me/files/places.js";
import type { FileContent } from "../../../me/files/values.js";
import { print } from "../../runtime/output.js";
import { type Operation, commandFor } from "./operation.js";
import { type ContentFlags, recordNumber } from "./read.js";
import { contentLines, valuesIn } from "./value-text.js";

/** Bare digits are tried as text, and as a number if the file wants one. */
async function writeText(
  files: CardFiles,
  path: string,
  text: string,
  flags: ContentFlags,
): Promise<FileContent> {
  const [value, ...others] = valuesIn(text);
  const options = { record: flags.record, hex: flags.hex };
  return files.write(path, value, options).catch((error: unknown) => {
    const wantsOther =
      codeOf(error) === "bad-file-value" && / must be (a whole number|true)/.test(messageOf(error));
    if (!wantsOther || others.length === 0) throw error;
    return files.write(path, others[0], options);
  });
}

export const write: Operation<ContentFlags> = {
  declare: (command) =>
    command
      .argument("<path>", "a file, such as EF_SPN")
      .argument("<value>", "what `read` prints, as JSON or bare text; null is blank")
      .option("--record <n>", "write only this record; without it, a list replaces all", recordNumber)
      .option("--hex", "the value is bytes, which are filled up to the size"),
  writes: true,
  async run({ files }, [path = "", text = ""], flags) {
    const content = await writeText(files, path, text, flags);
    if (!isSecret(files.resolve(path)) || flags.showSecrets)
      return print(flags, content, contentLines(content));
    print(flags, { path: content.path }, [`${content.path} is written.`]);
  },
};

export const define = commandFor(write);

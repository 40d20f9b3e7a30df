import { pathText } from "../../../apdu/catalogue/paths.js";
import { InputError } from "../../../core/errors.js";
import { declarationAt, isSecret } from "../../../me/files/places.js";
import { checkTarget } from "../../../me/files/transfer.js";
import { integerValue } from "../../flags/values.js";
import { print, warn } from "../../runtime/output.js";
import { type FileFlags, type Operation, commandFor } from "./operation.js";
import { contentLines } from "./value-text.js";

export interface ContentFlags extends FileFlags {
  readonly record?: number;
  readonly hex?: boolean;
}

export const recordNumber = integerValue("--record", 1, 254);

export const read: Operation<ContentFlags> = {
  declare: (command) =>
    command
      .argument("<path>", "a file, such as EF_IMSI, isim/EF_IMPU or 3f00/7f10/6f3a")
      .option("--record <n>", "read only this record", recordNumber)
      .option("--hex", "print the bytes, not the value"),
  async run({ files }, [text = ""], flags) {
    const path = files.resolve(text);
    if (isSecret(path) && !flags.showSecrets) {
      checkTarget(await files.navigator.select(path), flags.record);
      const reason = declarationAt(path) ? "may hold a key" : "is not a known file, so it may hold a key";
      throw new InputError("secret-file", `${pathText(path)} ${reason}`, {
        hint: "Add --show-secrets to read it.",
      });
    }
    const content = await files.read(text, flags.record);
    if (content.malformed && !flags.hex)
      warn(`${content.malformed}; so these are its bytes, as --hex takes them`);
    print(flags, content, contentLines(flags.hex ? { ...content, value: undefined } : content));
  },
};

export const define = commandFor(read);

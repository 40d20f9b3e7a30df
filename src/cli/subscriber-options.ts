// The flags of every command that reads a subscriber file. Their values are the reader's options as they stand.
import type { Command } from "commander";
import { withColumnKey } from "../subscribers/column-keys.js";
import { choiceValue, hexValue, integerValue } from "./arguments.js";

export function addSubscriberFileOptions(command: Command): Command {
  const secret = (name: string, text: string): ReturnType<Command["createOption"]> =>
    command
      .createOption(`--${name} <hex>`, text)
      .env(`SIMSTRAP_${name.toUpperCase()}`)
      .argParser(hexValue(`--${name}`, 16, 32));
  return command
    .addOption(secret("op", "OP, for subscribers that the file gives neither OP nor OPc"))
    .addOption(secret("opc", "OPc, likewise"))
    .option(
      "--column-key <column:hex>",
      "the AES key of a column that pySim encrypted; may be repeated",
      withColumnKey,
    )
    .option("--mnc-length <n>", "2 or 3, where the file does not say", integerValue("--mnc-length", 2, 3))
    .option(
      "--algorithm <name>",
      "milenage (the default), tuak or xor, where the file does not say",
      choiceValue("--algorithm", "milenage", "tuak", "xor"),
    )
    .option(
      "--gba <type>",
      "u (the default) or me, where the file does not say",
      choiceValue("--gba", "u", "me"),
    );
}

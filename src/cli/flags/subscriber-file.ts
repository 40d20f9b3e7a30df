// The flags of every command that reads a subscriber file. Their values are the reader's options as they stand.
import type { Command } from "commander";
import { withColumnKey } from "../../subscribers/column-keys.js";
import { addMilenageFlags } from "./keys.js";
import { choiceValue, hexValue, integerValue } from "./values.js";
import { inGroup } from "../help/flag-groups.js";

/** SIMSTRAP_OPC counts only when no flag gives OP or OPc. */
function opcFromEnvironment(command: Command): void {
  const text = process.env.SIMSTRAP_OPC;
  if (!text || (command.getOptionValue("op") ?? command.getOptionValue("opc")) !== undefined) return;
  command.setOptionValue("opc", hexValue("SIMSTRAP_OPC", 16, 32)(text));
}

export const addSubscriberFileOptions = inGroup("Reading subscribers", (command: Command): Command => {
  return addMilenageFlags(command)
    .hook("preAction", opcFromEnvironment)
    .option("--op <hex>", "OP, where the file gives neither OP nor OPc", hexValue("--op", 16, 32))
    .option("--opc <hex>", "OPc, likewise (or SIMSTRAP_OPC)", hexValue("--opc", 16, 32))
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
});

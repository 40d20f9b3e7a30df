import type { Command } from "commander";
import type { UtChoices } from "../../me/ut/account.js";
import { type MeFlags, addEnvFlag, addMeFlags } from "./shared.js";

export interface UtFlags extends MeFlags, UtChoices {}

export function addUtFlags(command: Command): Command {
  addEnvFlag(
    command,
    "--xcap <url>",
    "the XCAP root; by default its name comes from the card",
    "SIMSTRAP_XCAP",
  );
  return addMeFlags(command.option("--user <uri>", "the public identity; by default the card's"));
}

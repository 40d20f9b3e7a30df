import type { Command } from "commander";
import { StateFile } from "../../me/keys/state-file.js";
import { homeFolder } from "../runtime/home.js";
import { type OutputOptions, print } from "../runtime/output.js";

export function define(command: Command): void {
  command.option("--json", "print JSON").action(async (flags: OutputOptions) => {
    const home = homeFolder();
    await new StateFile(home).wipe();
    print(flags, { home }, [`The ME in ${home} holds no keys now.`]);
  });
}

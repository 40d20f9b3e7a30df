import type { Command } from "commander";
import { choiceValue } from "../../flags/values.js";
import { helpPages } from "../../help/pages.js";
import { writeOut } from "../../runtime/standard-output.js";
import { COMPLETION_SCRIPTS } from "./scripts.js";

export function define(command: Command, wholeProgram: () => Promise<Command>): void {
  command
    .argument("<shell>", "bash or zsh", choiceValue("completion", "bash", "zsh"))
    .action(async (shell: "bash" | "zsh") => {
      writeOut(COMPLETION_SCRIPTS[shell](helpPages(await wholeProgram())));
    });
}

import type { Command } from "commander";
import { addOpeningFlags } from "../../flags/shared.js";
import { SimstrapError } from "../../../core/errors.js";
import { arrivingLines } from "../../../io/lines.js";
import { type FileFlags, addCodeFlags, addYesFlag, withOpenCard } from "../card/operation.js";
import { type Shell, runLine } from "./run-line.js";
import { runAtTerminal } from "./terminal.js";

/** A script stops at its first failure, since later lines may depend on that one. */
async function runScript(shell: Shell): Promise<void> {
  for await (const [number, line] of arrivingLines(process.stdin, "standard input")) {
    try {
      if (!(await runLine(shell, line))) return;
    } catch (error) {
      if (error instanceof SimstrapError) error.message = `line ${number}: ${error.message}`;
      throw error;
    }
  }
}

export function define(command: Command): void {
  addCodeFlags(addOpeningFlags(addYesFlag(command)));
  command.action((flags: FileFlags) =>
    withOpenCard(flags, "shell", (card) =>
      (process.stdin.isTTY ? runAtTerminal : runScript)({ command, card, flags }),
    ),
  );
}

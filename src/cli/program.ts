// From the command table to a program that Commander can parse.
import { createRequire } from "node:module";
import type * as Commander from "commander";
import { type Group, SIMSTRAP } from "./command-table.js";
import { examplesHelp } from "./help/examples.js";
import { writeOut } from "./runtime/standard-output.js";

// Required rather than imported: Node scans an imported CommonJS file for its exports, which slows start-up.
const require = createRequire(import.meta.url);
const { Command, CommanderError } = require("commander") as typeof Commander;

export { CommanderError };

/** Adds a group's commands, and loads the one that `words` name. With no `words`, it loads them all. */
async function addCommands(
  parent: Commander.Command,
  group: Group,
  words?: readonly string[],
): Promise<void> {
  const named = words?.[0] === "help" ? words.slice(1) : words;
  for (const [name, entry] of Object.entries(group.commands)) {
    const command = parent.command(name).description(entry.summary);
    if (named && name !== named[0]) continue;
    if ("commands" in entry) await addCommands(command, entry, named?.slice(1));
    else (await entry.load()).define(command, () => buildProgram());
  }
}

/** The program with the command that `args` name, or else with every command. */
export async function buildProgram(args?: readonly string[]): Promise<Commander.Command> {
  const program = new Command("simstrap")
    .description(SIMSTRAP.summary)
    .version((require("../../package.json") as { version: string }).version)
    .enablePositionalOptions()
    .configureOutput({ writeOut, outputError: () => undefined })
    .addHelpText("afterAll", ({ command }) => examplesHelp(command))
    .exitOverride();
  await addCommands(program, SIMSTRAP, args);
  return program;
}

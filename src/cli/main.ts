import { createRequire } from "node:module";
import type * as Commander from "commander";
import { nameOptionsAsFlags } from "../core/option-names.js";
import { type Group, SIMSTRAP } from "./command-table.js";
import { warnOfDroppedValues } from "./flags/repeated.js";
import { flushOut, outputFailure, surviveFailedWrites, writeOut } from "./runtime/standard-output.js";

// Required rather than imported: Node scans an imported CommonJS file for its exports, which slows start-up.
const require = createRequire(import.meta.url);
const { Command, CommanderError } = require("commander") as typeof Commander;

/** Adds a group's commands, and loads the one that `words` name. */
async function addCommands(parent: Commander.Command, group: Group, words: readonly string[]): Promise<void> {
  const [first, ...rest] = words[0] === "help" ? words.slice(1) : words;
  for (const [name, entry] of Object.entries(group.commands)) {
    const command = parent.command(name).description(entry.summary);
    if (name !== first) continue;
    if ("commands" in entry) await addCommands(command, entry, rest);
    else (await entry.load()).define(command);
  }
}

async function run(args: readonly string[]): Promise<number> {
  const program = new Command("simstrap")
    .description(SIMSTRAP.summary)
    .version((require("../../package.json") as { version: string }).version)
    .enablePositionalOptions()
    .configureOutput({ writeOut, outputError: () => undefined })
    .exitOverride();
  try {
    await addCommands(program, SIMSTRAP, args);
    warnOfDroppedValues(program);
    await program.parseAsync(args, { from: "user" });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    const { reportFailure, usageError } = await import("./runtime/failure.js");
    return reportFailure(
      error instanceof CommanderError ? usageError(error) : error,
      args.includes("--json"),
    );
  }
}

/** Runs the command line and returns its exit status. A command reports a failed check in `process.exitCode`. */
export async function main(args: readonly string[]): Promise<number> {
  nameOptionsAsFlags();
  surviveFailedWrites();
  const status = await run(args);
  await flushOut();
  const lost = outputFailure();
  if (!lost) return status;
  const lostStatus = (await import("./runtime/failure.js")).reportFailure(lost, false);
  return status || lostStatus;
}

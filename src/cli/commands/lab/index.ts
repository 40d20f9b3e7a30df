import type { Command } from "commander";
import { FAULTS } from "../../../lab/faults/catalogue.js";
import { addTraceFlags } from "../../flags/shared.js";
import { addSubscriberFileOptions } from "../../flags/subscriber-file.js";
import { choiceValue, integerValue, repeated, repeatedList } from "../../flags/values.js";
import { table } from "../../runtime/output.js";
import type { InspectFlags } from "./inspect.js";
import { DEFAULT_PORT } from "./port.js";
import type { LabFlags } from "./serve.js";

function faultsHelp(): string {
  const rows = table(Object.entries(FAULTS).map(([name, { does }]) => [name, does]));
  return ["", "Faults:", ...rows.map((row) => `  ${row}`)].join("\n");
}

function addLabFlags(command: Command, defaults: { dir: string; port: string; log: string }): Command {
  command
    .option("--subscribers <file>", "a subscriber file (default: a test subscriber, with its card)")
    .option("--dir <dir>", `keeps the CA and the store (default: ${defaults.dir})`)
    .option(
      "--port <n>",
      `the first port; 0 picks free ones (default: ${defaults.port})`,
      integerValue("--port", 0, 65500),
    )
    .option("--config <file>", "the lab's configuration, in YAML")
    .option("--store <url>", "redis://..., memory, or an LMDB folder (default: LMDB, in the lab's folder)")
    .option("--only <roles>", "run only these roles, separated by commas", repeatedList)
    .option("--fault <name>", "misbehave in this way, to test a client; may be repeated", repeated)
    .option(
      "--log <what>",
      `all, refusals or none, on standard error (default: ${defaults.log})`,
      choiceValue("--log", "all", "refusals", "none"),
    )
    .option(
      "--log-format <format>",
      "text or json (default: text on a terminal, and else json)",
      choiceValue("--log-format", "text", "json"),
    );
  return addTraceFlags(addSubscriberFileOptions(command));
}

function addInspectFlags(command: Command): Command {
  return command
    .option("--dir <dir>", "the lab that was started with this --dir")
    .option("--json", "print JSON");
}

/** A subcommand's flags, with those that were typed before its name. */
const flagsOf = (command: Command): LabFlags & InspectFlags => ({
  ...command.parent?.opts(),
  ...command.opts(),
});

// The actions load when they run, because the servers are slow to load.
export function define(command: Command): void {
  addLabFlags(command, {
    dir: "lab, in SIMSTRAP_HOME",
    port: `${DEFAULT_PORT}`,
    log: "all for text, and else refusals",
  })
    .addHelpText("after", faultsHelp)
    .action(async (flags: LabFlags) => (await import("./serve.js")).serve(flags));

  const env = addInspectFlags(command.command("env"))
    .description("print the variables that point a shell at the running lab")
    .option("--shell <name>", "sh, fish or powershell", choiceValue("--shell", "sh", "fish", "powershell"));
  env.action(async () => (await import("./inspect.js")).env(flagsOf(env)));

  const status = addInspectFlags(command.command("status")).description(
    "say whether a lab is running and well, and where",
  );
  status.action(async () => (await import("./inspect.js")).status(flagsOf(status)));

  const run = addLabFlags(command.command("run"), {
    dir: "a temporary folder",
    port: `${DEFAULT_PORT}, or free ones if it is in use`,
    log: "refusals",
  })
    .description("start a lab, run a command against it, and exit with the command's status")
    .argument("<command...>", "the program and its arguments")
    .usage("[options] -- <command...>")
    .passThroughOptions();
  run.action(async (words: string[]) => (await import("./run.js")).run(words, flagsOf(run)));
}

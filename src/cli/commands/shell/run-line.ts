// One line of the shell, parsed as the command line would be.
import { type Command, CommanderError } from "commander";
import { choiceValue, badUsage } from "../../flags/values.js";
import { usageError } from "../../runtime/failure.js";
import { writeOut } from "../../runtime/standard-output.js";
import { type FileFlags, type OpenCard, addYesFlag, optionsOf } from "../card/operation.js";
import type { Operation } from "../card/operation.js";
import { COMMANDS, withImpliedCommand } from "./commands.js";
import { wordsOf } from "./words.js";

export interface Shell {
  /** The `shell` command itself. */
  readonly command: Command;
  readonly card: OpenCard;
  /** Its flags hold for every line. */
  readonly flags: FileFlags;
}

export const EXIT_WORDS = ["exit", "quit"];

function addLineFlags(command: Command, { writes, needsCardFile }: Operation): void {
  if (writes) addYesFlag(command);
  command
    .option("--app <name>", "isim or usim", choiceValue("--app", "isim", "usim"))
    .option("--json", "print JSON")
    .option("--show-secrets", "show what may hold a key");
  if (needsCardFile) return;
  for (const name of ["pin", "pin2", "adm"])
    command.option(`--${name} <code>`, "presented once, if it is needed");
  command.option("--last-pin-try", "present a code even if only one try is left");
}

/** Commander keeps the values that it has parsed, so each line gets a program of its own. */
export function programFor({ command: shell, card, flags }: Shell): Command {
  const program = shell
    .createCommand("")
    .configureHelp({
      commandUsage: (each) => (each.parent ? `${each.name()} ${each.usage()}` : "COMMAND ..."),
    })
    .helpOption(false)
    .configureOutput({ writeOut, outputError: () => undefined })
    .exitOverride();
  for (const [name, [summary, operation]] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary).helpOption("-h, --help", "show this help");
    operation.declare(command);
    addLineFlags(command, operation);
    command.action(() => {
      // The shell's codes are ones to present, and `set` would take them for new values.
      const inherited = operation.needsCardFile
        ? { ...flags, pin: undefined, pin2: undefined, adm: undefined }
        : flags;
      const merged = { ...inherited, ...command.opts<FileFlags>() };
      card.files.configure(optionsOf(merged, card));
      card.files.navigator.forget();
      return operation.run(card, command.args, merged);
    });
  }
  program.command("exit").description("leave the shell");
  return program;
}

/** Resolves to false if the line ends the shell. */
export async function runLine(shell: Shell, line: string): Promise<boolean> {
  const words = withImpliedCommand(wordsOf(line));
  if (words.length === 0) return true;
  if (EXIT_WORDS.includes(words[0])) return false;
  if (words[0] !== "help" && !Object.hasOwn(COMMANDS, words[0])) {
    // The word is not quoted, since it may be a PIN that was typed at the wrong moment.
    throw badUsage("there is no such command", "`help` lists the commands.");
  }
  try {
    await programFor(shell).parseAsync(words, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode !== 0) throw usageError(error);
  }
  return true;
}

// What --help says of each command, as data for the completions, the man page and the manual.
import type { Command } from "commander";
import { examplesOf, pathOf } from "./examples.js";

export interface HelpItem {
  readonly term: string;
  readonly description: string;
}

export interface Flag extends HelpItem {
  /** Its short and long forms. */
  readonly names: readonly string[];
  readonly takesValue: boolean;
}

export interface HelpPage {
  /** As in `card read`. It is empty for the program itself. */
  readonly path: string;
  readonly summary: string;
  readonly usage: string;
  readonly commands: readonly HelpItem[];
  readonly arguments: readonly HelpItem[];
  /** By heading. */
  readonly flags: ReadonlyMap<string, readonly Flag[]>;
  readonly examples: readonly string[];
}

function flagsOf(command: Command): Map<string, Flag[]> {
  const help = command.createHelp();
  const groups = new Map<string, Flag[]>();
  for (const option of command.options.filter(({ hidden }) => !hidden)) {
    const heading = (option.helpGroupHeading ?? "Options:").slice(0, -1);
    const flag = {
      term: option.flags,
      description: help.optionDescription(option),
      names: [option.short, option.long].filter((name) => name !== undefined),
      takesValue: option.required,
    };
    groups.set(heading, [...(groups.get(heading) ?? []), flag]);
  }
  return groups;
}

/** The page of a command, and then those of all the commands below it. */
export function helpPages(command: Command): HelpPage[] {
  const help = command.createHelp();
  const page = {
    path: pathOf(command),
    summary: command.description(),
    usage: help.commandUsage(command),
    commands: command.commands.map((child) => ({ term: child.name(), description: child.description() })),
    arguments: help
      .visibleArguments(command)
      .map((argument) => ({ term: argument.name(), description: help.argumentDescription(argument) })),
    flags: flagsOf(command),
    examples: examplesOf(command),
  };
  return [page, ...command.commands.flatMap(helpPages)];
}

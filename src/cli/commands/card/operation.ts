// An operation on a card that is open. The command line runs one, and the shell runs many on one card.
import type { Command } from "commander";
import type { CardLink } from "../../../apdu/card-link.js";
import { WatchedLink } from "../../../me/card/watched-link.js";
import { CardFiles, type CardFilesOptions } from "../../../me/files/card-files.js";
import { ownerOf } from "../../../readers/card-owner.js";
import { type CardFlags, addEnvFlag, addOpeningFlags } from "../../flags/shared.js";
import { warn } from "../../runtime/output.js";
import { withCard, withTrace } from "../../runtime/session.js";
import { inGroup } from "../../help/flag-groups.js";

export interface FileFlags extends CardFlags {
  readonly pin2?: string;
  readonly adm?: string;
  readonly yes?: boolean;
}

/** Puts a question to the user, and resolves to the answer. */
export type Ask = (question: string, options?: { hidden: boolean }) => Promise<string>;

export interface OpenCard {
  /** As it was opened. */
  readonly link: CardLink;
  /** The same link, with its trace. */
  readonly watched: CardLink;
  readonly files: CardFiles;
  readonly isSoftware: boolean;
  /** Absent when there is no terminal. */
  readonly ask: Ask | undefined;
}

export interface Operation<Flags extends FileFlags = FileFlags> {
  /** Adds its arguments, and the flags that only it has. */
  declare(command: Command): void;
  /** It may change a real card, so it takes --yes. */
  readonly writes?: boolean;
  /** It works only on a card file, so it takes no codes. */
  readonly needsCardFile?: boolean;
  run(card: OpenCard, args: readonly (string | undefined)[], flags: Flags): Promise<void>;
}

export const addCodeFlags = inGroup("Codes", (command: Command): Command => {
  addEnvFlag(command, "--pin2 <digits>", "presented once, if a file's rules ask for it", "SIMSTRAP_PIN2");
  return addEnvFlag(command, "--adm <code>", "the same for ADM: digits, or 16 hex digits", "SIMSTRAP_ADM");
});

export function addYesFlag(command: Command): Command {
  return command.option("-y, --yes", "change a real card without asking");
}

export function optionsOf(flags: FileFlags, card: Pick<OpenCard, "ask" | "files">): CardFilesOptions {
  const { app, pin, pin2, adm, lastPinTry: useLastPinTry } = flags;
  const confirm: CardFilesOptions["confirm"] = async (change) => {
    const { changeLines, confirmChange } = await import("./confirm.js");
    await confirmChange(changeLines(change, card.files, flags), flags, card.ask);
    return true;
  };
  return { app, pin, pin2, adm, useLastPinTry, confirm, onWarning: warn };
}

const askAtTerminal: Ask = async (...given) => (await import("./prompt.js")).askOnce(...given);

export function withOpenCard<Result>(
  flags: FileFlags,
  title: string,
  action: (card: OpenCard) => Promise<Result>,
): Promise<Result> {
  return withTrace(flags, title, (trace) =>
    withCard(flags, (link) => action(attach(link, new WatchedLink(link, trace), flags)), trace),
  );
}

export function attach(link: CardLink, watched: CardLink, flags: FileFlags): OpenCard {
  const owner = ownerOf(link, watched);
  const card = {
    link,
    watched,
    files: new CardFiles(watched, {}, owner),
    isSoftware: owner !== undefined,
    get ask() {
      return process.stdin.isTTY ? askAtTerminal : undefined;
    },
  };
  card.files.configure(optionsOf(flags, card));
  return card;
}

/** The `define` of an operation's command. */
export function commandFor<Flags extends FileFlags>(operation: Operation<Flags>): (command: Command) => void {
  return (command) => {
    operation.declare(command);
    if (operation.writes) addYesFlag(command);
    if (operation.needsCardFile) addOpeningFlags(command, "--pin", "--last-pin-try");
    else addCodeFlags(addOpeningFlags(command));
    const title = `card ${command.name()}`;
    command.action(() => {
      const flags = command.opts<Flags>();
      return withOpenCard(flags, title, (card) => operation.run(card, command.args, flags));
    });
  };
}

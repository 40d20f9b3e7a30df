// Tab completion. It asks the catalogue and not the card, so it is instant and leaves the card's selection alone.
import { childrenOf } from "../../../apdu/catalogue/index.js";
import { SimstrapError } from "../../../core/errors.js";
import type { CardFiles } from "../../../me/files/card-files.js";
import { COMMANDS } from "./commands.js";
import { PIN_WORDS } from "./history.js";
import { EXIT_WORDS, type Shell, programFor } from "./run-line.js";

const TAKES_PATH = ["ls", "cd", "read", "write", "create", "resize", "delete"];

function namesIn(files: CardFiles, directory: string): string[] {
  try {
    const step = files.resolve(directory).at(-1);
    if (typeof step !== "object" || step.structure !== "directory") return [];
    return childrenOf(step).map(({ name, structure }) => (structure === "directory" ? `${name}/` : name));
  } catch (error) {
    if (error instanceof SimstrapError) return [];
    throw error;
  }
}

const plain = (name: string): string => name.toLowerCase().replaceAll(".", "_");

function paths(files: CardFiles, word: string): string[] {
  const directory = word.slice(0, word.lastIndexOf("/") + 1);
  const typed = plain(word.slice(directory.length));
  const fits = (name: string): boolean =>
    plain(name).startsWith(typed) || plain(name.replace(/^[A-Z]+_/, "")).startsWith(typed);
  const here = namesIn(files, directory || ".").filter(fits);
  // A bare name may also mean a file of an application.
  const inApplications =
    directory || !typed ? [] : ["/usim", "/isim"].flatMap((each) => namesIn(files, each));
  return [...new Set(here.length > 0 ? here : inApplications.filter(fits))].map((name) => directory + name);
}

/** The words that could stand in place of the last word of `line`, and that word. */
export function complete(shell: Shell, line: string): [string[], string] {
  const words = line.trimStart().split(/\s+/);
  const [name, word] = [words[0], words[words.length - 1]];
  const starting = (choices: readonly string[]): string[] =>
    choices.filter((choice) => choice.startsWith(word));
  if (words.length === 1 || name === "help")
    return [starting([...Object.keys(COMMANDS), "help", ...EXIT_WORDS]), word];
  if (word.startsWith("-")) {
    const command = programFor(shell).commands.find((each) => each.name() === name);
    return [starting(command?.options.flatMap(({ long }) => long ?? []) ?? []), word];
  }
  if (name === "pin") return [starting(PIN_WORDS), word];
  return [TAKES_PATH.includes(name) && words.length === 2 ? paths(shell.card.files, word) : [], word];
}

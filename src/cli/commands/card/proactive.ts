// The --proactive flag of `card serve`: toolkit commands as a tester writes them.
import { createInterface } from "node:readline";
import type { Command } from "commander";
import type { CardLink } from "../../../apdu/card-link.js";
import { resolvePath } from "../../../apdu/catalogue/paths.js";
import { CURRENT_ADF_ID } from "../../../apdu/file-commands.js";
import { commandName, resultMeaning } from "../../../apdu/toolkit/names.js";
import {
  type ProactiveCommand,
  REFRESH_MODES,
  badProactiveCommand,
  commandTypeOf,
  encodeProactiveCommand,
} from "../../../apdu/toolkit/proactive.js";
import { fromHex, fromUint, hex } from "../../../core/bytes.js";
import { InputError } from "../../../core/errors.js";
import { quote } from "../../../core/text.js";
import { SoftwareCardLink } from "../../../readers/software-card.js";
import { warn } from "../../runtime/output.js";

export interface ProactiveFlags {
  readonly proactive?: readonly string[];
}

const FORMS = '"display-text TEXT", "set-up-menu TITLE|ITEM|ITEM", "refresh [MODE] [FILE...]" or hex';
const STANDARD_INPUT = "-";
export function addProactiveFlag(command: Command): Command {
  return command.option(
    "--proactive <command>",
    `queue a toolkit command: ${FORMS}; may be repeated, and - reads one from each line of standard input`,
    (text: string, earlier: readonly string[] = []) => [...earlier, text],
  );
}

/** TS 102 223 8.18: in a path, 7FFF stands for the application. */
function pathInHex(name: string): string {
  if (/^3f00([0-9a-f]{4})+$/i.test(name)) return name;
  const ids = resolvePath(name).map((step) =>
    typeof step === "number" ? step : (step.id ?? CURRENT_ADF_ID),
  );
  return ids.map((id) => hex(fromUint(id, 2))).join("");
}

function refresh(words: readonly string[]): ProactiveCommand {
  const mode = REFRESH_MODES.find((known) => known === words[0]);
  if (!mode && words[0]?.includes("-") && !/[_./]/.test(words[0]))
    throw badProactiveCommand(
      `REFRESH has no mode ${quote(words[0])}`,
      `It has ${REFRESH_MODES.join(", ")}.`,
    );
  return { type: "refresh", mode, files: words.slice(mode ? 1 : 0).map(pathInHex) };
}

export function parseProactive(line: string): ProactiveCommand {
  const [, name, rest = ""] =
    /^(refresh|display[ -]text|set[ -]?up[ -]menu)(?:\s+(.*))?$/is.exec(line.trim()) ?? [];
  if (/^r/i.test(name ?? "")) return refresh(rest.split(/\s+/).filter(Boolean));
  if (/^d/i.test(name ?? "")) return { type: "display-text", text: rest };
  if (name) {
    const [title, ...items] = rest.split("|").map((part) => part.trim());
    return { type: "set-up-menu", title, items };
  }
  if (/^[0-9a-f\s]+$/i.test(line)) return fromHex(line.replace(/\s/g, ""), "the proactive command");
  throw badProactiveCommand(`${quote(line)} is no proactive command`, `Write ${FORMS}.`);
}

function queue({ uicc }: SoftwareCardLink, line: string): void {
  const command = parseProactive(line);
  const name = commandName(commandTypeOf(encodeProactiveCommand(command, 1)));
  void uicc.queueProactive(command).then((response) => {
    const outcome = response ? resultMeaning(response.result) : "the terminal reset the card";
    process.stderr.write(`${name}: ${outcome}\n`);
  });
}

/** Queues what the flags give, and reports each outcome on standard error. It returns what stops it reading. */
export function queueFromFlags(
  card: CardLink,
  { proactive = [] }: ProactiveFlags,
  onQueued: () => void,
): () => void {
  if (!(card instanceof SoftwareCardLink)) return () => undefined;
  for (const line of proactive) if (line !== STANDARD_INPUT) queue(card, line);
  // Only when asked, since a shell stops a background job that reads from its terminal.
  const lines = proactive.includes(STANDARD_INPUT) ? createInterface({ input: process.stdin }) : undefined;
  lines?.on("line", (line) => {
    try {
      if (line.trim() !== "") queue(card, line);
      onQueued();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn([`${error.message}.`, error.hint].filter(Boolean).join(" "));
    }
  });
  return () => lines?.close();
}

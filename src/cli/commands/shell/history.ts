// The shell's history. A line enters it only if it is known to hold no secret.
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { fromHex } from "../../../core/bytes.js";
import { SimstrapError, messageOf } from "../../../core/errors.js";
import { LIMITS } from "../../../core/limits.js";
import { keysIn, printable } from "../../../core/text.js";
import { writeFileAtomic } from "../../../io/atomic-file.js";
import { readUserText } from "../../../io/user-text.js";
import type { CardFiles } from "../../../me/files/card-files.js";
import { isSecret } from "../../../me/files/places.js";
import { PIN_ACTIONS } from "../../../me/files/pins.js";
import { warn } from "../../runtime/output.js";
import { COMMANDS, onlyReads, withImpliedCommand } from "./commands.js";
import { wordsOf } from "./words.js";

export const HISTORY_LINES = 500;

const HARMLESS_FLAG =
  /^(-[hy]|--(help|yes|json|hex|scan|force|show-secrets|last-pin-try|app|record|on|off|out|size|records|structure|sfi|read|update)(=.*)?)$/;
export const PIN_WORDS = ["status", ...PIN_ACTIONS, "pin", "pin2", "adm"];

function hasNoSecret(line: string, files: CardFiles): boolean {
  const [name, ...rest] = withImpliedCommand(wordsOf(line));
  if (line.includes("#") || rest.some((word) => word.startsWith("-") && !HARMLESS_FLAG.test(word)))
    return false;
  const values = rest.filter((word) => !word.startsWith("-"));
  if (name === "apdu") return onlyReads(fromHex(values.join("")));
  if (name === "pin") return values.every((word) => [...PIN_WORDS, "usim", "isim"].includes(word));
  if (name === "write")
    return rest[0] === values[0] && values.length > 0 && !isSecret(files.resolve(values[0]));
  const isCommand = name === "help" || (name !== "set" && Object.hasOwn(COMMANDS, name));
  return isCommand && values.flatMap(keysIn).length === 0;
}

/** A line that is not understood may be a PIN that was typed at the wrong moment. */
export function mayRemember(line: string, files: CardFiles): boolean {
  try {
    return hasNoSecret(line, files);
  } catch (error) {
    if (error instanceof SimstrapError) return false;
    throw error;
  }
}

/** The latest line comes first, as readline has it. A history that cannot be read is an empty one. */
export async function readHistory(path: string): Promise<string[]> {
  const text = await readUserText(path, { what: "the history", limitBytes: LIMITS.cardFileBytes }).catch(
    () => "",
  );
  return text.split("\n").filter(Boolean).slice(-HISTORY_LINES).map(printable).reverse();
}

export function writeHistory(path: string, lines: readonly string[]): void {
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileAtomic(
      path,
      lines
        .toReversed()
        .map((line) => `${line}\n`)
        .join(""),
    );
  } catch (error) {
    warn(`the history is not saved: ${messageOf(error)}`);
  }
}

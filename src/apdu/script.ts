// Scripts for scriptor, of pcsc-tools: one APDU to a line, with `reset`, `exit`, comments and continued lines.
import { copy, fromHex } from "../core/bytes.js";
import { InputError, messageOf } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { numberedLines, readUserText, withoutPasteMarks } from "../io/user-text.js";
import { ProblemList } from "../io/problems.js";

export type ScriptStep =
  | { readonly type: "reset"; readonly line: number }
  | { readonly type: "apdu"; readonly line: number; readonly command: Uint8Array };

export interface ApduScript {
  readonly steps: ScriptStep[];
  readonly warnings: string[];
}

const HEADER_BYTES = 4;

/** Each group must be whole bytes: two slips such as "0 A4 4" would otherwise make another command. */
function bytesOf(text: string): Uint8Array {
  const bytes = fromHex(text, "the APDU");
  if (text.split(/[\s:]+/).every((group) => group.length % 2 === 0)) return bytes;
  throw new Error("a byte of the APDU has only one hex digit");
}

/**
 * Reads all of a script first, so that a card never gets half of a faulty one.
 * No message quotes a line, which may hold a PIN. `file` is the name for messages.
 */
export function parseApduScript(text: string, file: string): ApduScript {
  const script: ApduScript = { steps: [], warnings: [] };
  const problems = new ProblemList(file);
  let open: { line: number; parts: Uint8Array[]; faulty: boolean } | undefined;
  for (const [line, whole] of numberedLines(withoutPasteMarks(text))) {
    const [code] = whole.split(/#|\/\//, 1);
    const content = code.replace(/[\u200b-\u200f\ufeff]/g, "").trim();
    if (/^exit$/i.test(content)) break;
    if (/exit/i.test(whole.slice(code.length))) {
      script.warnings.push(
        `line ${line}: scriptor would stop at the "exit" in this comment; simstrap goes on`,
      );
    }
    if (content === "") continue;
    if (/^reset$/i.test(content)) {
      if (open) break;
      script.steps.push({ type: "reset", line });
      continue;
    }
    open ??= { line, parts: [], faulty: false };
    try {
      open.parts.push(bytesOf(content.replace(/\\$/, "")));
    } catch (error) {
      open.faulty = true;
      problems.add(`line ${line}`, messageOf(error));
    }
    if (content.endsWith("\\")) continue;
    const command = copy(Buffer.concat(open.parts));
    if (command.length >= HEADER_BYTES) script.steps.push({ type: "apdu", line: open.line, command });
    else if (!open.faulty) problems.add(`line ${open.line}`, "an APDU needs at least CLA, INS, P1 and P2");
    open = undefined;
  }
  if (open) problems.add(`line ${open.line}`, "the APDU ends in a backslash, and no more of it follows");
  if (script.steps.length === 0) script.warnings.push("the script holds no APDU");
  if (problems.count === 0) return script;
  throw new InputError("bad-script", problems.text(), {
    hint: "A line holds an APDU in hex, reset, exit or a # comment. Nothing was sent to the card.",
  });
}

export async function readApduScript(path: string): Promise<ApduScript> {
  return parseApduScript(
    await readUserText(path, { what: "the script", limitBytes: LIMITS.cardFileBytes }),
    path,
  );
}

// A trace for a terminal: what -vv and `simstrap trace` print.
import { printable } from "../../core/text.js";
import type { Entry, Step } from "../entry.js";
import { type Paint, painter } from "./colour.js";

export const INDENT = " ".repeat(11);
const HEX_COLUMN = 36;
export const WIDTH = 110;

/** The requester stays on the left, so that a request and its reply line up. */
export function route({ from, to, reply }: Step): string {
  if (!to) return `${from} *`;
  return reply ? `${to} ← ${from}` : `${from} → ${to}`;
}

/** Padding would fill the screen: a long run of one byte becomes `[ff x 200]`. Hidden bytes keep their stars. */
function folded(digits: string): string {
  const bytes = /([0-9a-f]{2})\1{11,}|[0-9a-f*]{2}/g;
  return digits.replace(bytes, (run, byte?: string) => (byte ? `[${byte} x ${run.length / 2}]` : run));
}

/** The hex goes beside the title if it fits, and otherwise below it. */
function hexLines(head: string, used: number, digits: string, paint: Paint): string[] {
  const gap = Math.max(2, HEX_COLUMN - used);
  if (INDENT.length + used + gap + digits.length <= WIDTH)
    return [head + " ".repeat(gap) + paint("dim", digits)];
  const lines = digits.match(/(?:\[.*?\] ?|← \w{4}|\S\S ?){1,40}/g) ?? [];
  return [head, ...lines.map((line) => INDENT + paint("dim", line.trimEnd()))];
}

function fieldLines({ fields }: Step, inOneLine: boolean): string[] {
  const shown = fields.map(({ name, value }) => [printable(name), printable(value)]);
  const width = Math.min(
    24,
    shown.reduce((most, [name]) => Math.max(most, name.length), 0),
  );
  const lines = inOneLine
    ? [shown.map((field) => field.join(" ")).join("; ")]
    : shown.map(([name, value]) => `${name.padEnd(width)}  ${value}`);
  return lines.filter(Boolean).map((line) => `${INDENT}  ${line}`);
}

function stepLines(step: Step, { event, fileAccess = false }: Entry, paint: Paint): string[] {
  const [title, summary] = [printable(step.title), step.summary && `  ${printable(step.summary)}`];
  const emphasis = step.failed ? "red" : fileAccess || step.transport ? "dim" : "bold";
  const head = `${paint("cyan", route(step).padEnd(INDENT.length - 2))}  ${paint(emphasis, title)}${summary}`;
  const [digits] = step.wire;
  const lines =
    (event.type === "apdu" || event.type === "atr") && digits
      ? hexLines(head, title.length + summary.length, folded(digits), paint)
      : [head, ...step.wire.map((line) => line && INDENT + paint("dim", printable(line)))];
  return [...lines, ...fieldLines(step, fileAccess)];
}

/** A status word that says only "go on" or "done" needs no line of its own. */
function shownSteps({ event, steps, fileAccess }: Entry): readonly Step[] {
  if (event.type !== "apdu") return steps;
  const [command, response] = steps;
  const isBare = response.wire[0] === response.title;
  if (isBare && !response.failed && (response.transport || fileAccess)) {
    return [{ ...command, wire: [`${command.wire[0]} ← ${response.title}`] }];
  }
  return isBare ? [command, { ...response, wire: [] }] : steps;
}

export function entryText(entry: Entry, colour = false): string {
  const paint = painter(colour);
  const [{ to, reply, transport }] = entry.steps;
  // A blank line sets each step of the protocol off from the file access around it.
  const gap = to && !reply && !transport && !entry.fileAccess ? "\n" : "";
  return `${gap}${shownSteps(entry)
    .flatMap((step) => stepLines(step, entry, paint))
    .join("\n")}\n`;
}

// A trace for a terminal: what -v and `simstrap trace` print.
import { printable } from "../../core/text.js";
import type { Entry, Step } from "../entry.js";

const INDENT = " ".repeat(11);
const HEX_COLUMN = 46;
const WIDTH = 100;
const STYLES = { bold: 1, dim: 2, red: 31, cyan: 36 };

type Paint = (style: keyof typeof STYLES, text: string) => string;

export function wantsColour(stream: { readonly isTTY?: boolean }): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

/** Whoever asks stays on the left, so that a request and its reply line up. */
function route({ from, to, reply }: Step): string {
  if (!to) return `${from} *`;
  return reply ? `${to} ← ${from}` : `${from} → ${to}`;
}

function stepLines(step: Step, isHex: boolean, paint: Paint): string[] {
  const [title, summary] = [printable(step.title), printable(step.summary)];
  const who = route(step).padEnd(INDENT.length - 2);
  let head = `${paint("cyan", who)}  ${paint(step.failed ? "red" : "bold", title)}${summary && `  ${summary}`}`;
  let wire = step.wire.map(printable);
  if (isHex) {
    const [digits] = wire;
    const used = title.length + (summary ? summary.length + 2 : 0);
    const gap = Math.max(2, HEX_COLUMN - used);
    const fits = INDENT.length + used + gap + digits.length <= WIDTH;
    if (fits && digits !== title) head += " ".repeat(gap) + paint("dim", digits);
    wire = fits ? [] : (digits.match(/(?:\S\S ?){1,40}/g) ?? []).map((line) => line.trimEnd());
  }
  const width = Math.min(
    24,
    step.fields.reduce((most, { name }) => Math.max(most, name.length), 0),
  );
  return [
    head,
    ...wire.map((line) => line && INDENT + paint("dim", line)),
    ...step.fields.map(
      ({ name, value }) => `${INDENT}  ${printable(name).padEnd(width)}  ${printable(value)}`,
    ),
  ];
}

export function entryText({ event, steps }: Entry, colour = false): string {
  const paint: Paint = (style, text) => (colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
  const isHex = event.type === "apdu" || event.type === "atr";
  return `${steps.flatMap((step) => stepLines(step, isHex, paint)).join("\n")}\n`;
}

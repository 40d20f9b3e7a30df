import { hex } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { printable, printableJson } from "../../core/text.js";
import { writeOut } from "./standard-output.js";
import { withoutTypedKeys } from "./typed-keys.js";

export interface OutputOptions {
  readonly json?: boolean;
}

/** One line of JSON, with bytes as lower-case hex and dates in UTC. */
export function toJson(value: unknown): string {
  const json = JSON.stringify(value, function (this: Record<string, unknown>, key, converted: unknown) {
    const original = this[key];
    if (original instanceof Uint8Array) return hex(original);
    return original instanceof Date ? isoTime(original.getTime()) : converted;
  });
  return printableJson(json);
}

/** Prints a result on standard output: `document` with --json, and otherwise `lines`, made safe for a terminal. */
export function print({ json }: OutputOptions, document: unknown, lines: readonly string[]): void {
  const text = json ? [toJson(document)] : lines.map(printable);
  if (text.length > 0) writeOut(`${text.join("\n")}\n`);
}

export function warn(text: string): void {
  process.stderr.write(`warning: ${printable(withoutTypedKeys(text))}\n`);
}

/** Rows as aligned columns. A row with an undefined cell is left out. */
export function table(rows: readonly (readonly (string | undefined)[])[]): string[] {
  const shown = rows.filter((row): row is string[] => !row.includes(undefined));
  const widths: number[] = [];
  for (const row of shown) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  return shown.map((row) =>
    row.map((cell, i) => (i < row.length - 1 ? cell.padEnd(widths[i]) : cell)).join("  "),
  );
}

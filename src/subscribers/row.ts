// What every format is read into: rows of text, which one validator then turns into subscribers.
import { type ByField, type Field, shownName } from "./names.js";

export interface Row {
  readonly line: number;
  /** An empty cell is absent. */
  readonly cells: ByField<string>;
  /** What the file calls each field. */
  readonly names: ByField<string>;
  /** Where a row takes several lines, the line of each field. */
  readonly lines?: ByField<number>;
  /** Ends each message about the row, where its number alone does not find it. */
  readonly place?: string;
}

/** Receives a format's rows and problems. Text for `problem` or `warn` must not quote the file unchecked. */
export interface Findings {
  add(row: Row): void;
  problem(line: number, column: string | undefined, cause: string): void;
  /** The same text is reported once, with its first line and a count. */
  warn(line: number, text: string): void;
  /** Names the product whose file this is, where its names show that. */
  writtenBy(product: string): void;
}

export type Reader = (text: string, findings: Findings) => Promise<void> | void;

export interface Format {
  readonly name: string;
  /** Its values are found by their names, and a line may hold any number of subscribers. */
  readonly isLabelled?: boolean;
  /** Given the first lines of a file and its text, the way to read it, or undefined if it has another format. */
  recognise(head: readonly string[], text: string): Reader | undefined;
}

export const IMSI_IN_TEXT = /(?<![0-9a-f])\d{13,15}(?![0-9a-f])/gi;
const KEY_IN_TEXT = /[0-9a-f]{32}|(?:[0-9a-f]{8}[ -]){3}[0-9a-f]{8}|(?:[0-9a-f]{2}[ :]){15}[0-9a-f]{2}/i;

/** Whether a text has what looks like an IMSI and a key. */
export const holdsSubscriber = (text: string): boolean =>
  text.search(IMSI_IN_TEXT) !== -1 && KEY_IN_TEXT.test(text);

/** For a value that may change what the keys mean, unless it is switched off. */
export function warnOfIgnored(findings: Findings, line: number, name: string, text: string): void {
  if (/^(?:0?|no|none|null|false|n\/a|-)$/i.test(text)) return;
  findings.warn(line, `${shownName(name)} is ignored, though it may change what the keys mean`);
}

/** A cell without its padding, and without the `="..."` or `'` that keep a spreadsheet from changing it. */
export function cleanCell(text: string): string {
  if (/^\w*$/.test(text)) return text;
  return text
    .normalize("NFKC")
    .replace(/[\u00ad\u200b-\u200f\u2060\ufeff]/g, "")
    .trim()
    .replace(/^=?["'‘’“”]|["'‘’“”]$/g, "")
    .trim();
}

/** Collects a row from `name = value` settings. */
export class SettingsRow implements Row {
  readonly line: number;
  readonly cells: ByField<string> = {};
  readonly names: ByField<string> = {};
  readonly lines: ByField<number> = {};
  readonly #findings: Findings;

  constructor(line: number, findings: Findings) {
    this.line = line;
    this.#findings = findings;
  }

  set(field: Field, name: string, text: string, line: number): void {
    const value = cleanCell(text);
    const earlier = this.cells[field];
    this.names[field] = name.trim();
    if (value === "") return;
    if (earlier !== undefined && earlier.toLowerCase() !== value.toLowerCase()) {
      this.#findings.problem(line, name.trim(), `row ${this.lines[field]} gives it another value`);
    }
    this.cells[field] = value;
    this.lines[field] = line;
  }
}

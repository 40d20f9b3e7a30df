// Tables as database clients and Markdown draw them: with rules, or with one `name: value` on each line.
import { numberedLines } from "../../io/user-text.js";
import { fieldNamed } from "../names.js";
import { type Findings, holdsSubscriber } from "../row.js";
import { type Cell, Database } from "./database.js";
import type { Finder } from "./finder.js";

const BAR = /[|│┃║]/;
/** MySQL's \G and PostgreSQL's \x. */
const RECORD_START = /^\s*(?:\*{3,30} \d+\. row \*|-\[ RECORD \d+ \]|@ Row \d)/i;
const RECORD_LINE = /^\s*([\w.-]+)\s*[:|](.*)/;

export const isRule = (line: string): boolean =>
  /^[\s+|:=\u2500-\u257f-]*$/.test(line) && /[-=─━═]/.test(line);

type Splitter = (line: string) => string[];

/** A header's own outer bars tell whether those of a row are borders, or stand beside an empty cell. */
function splitterFor(header: string, rule: string): Splitter | undefined {
  if (BAR.test(header)) {
    const [left, right] = [BAR.test(header.trim()[0]), BAR.test(header.trim().slice(-1))];
    return (line) => {
      const cells = line.split(BAR).map((cell) => cell.trim().replace(/^[`*]{1,2}|[`*]{1,2}$/g, ""));
      return cells.slice(Number(left), right && cells.at(-1) === "" ? -1 : undefined);
    };
  }
  const starts = [...rule.matchAll(/[-=]+/g)].map(({ index }) => index);
  if (starts.length < 2 || /[^\s=-]/.test(rule)) return undefined;
  return (line) => starts.map((start, i) => line.slice(i === 0 ? 0 : start, starts.at(i + 1)).trim());
}

const namesSubscriber = (names: readonly string[]): boolean =>
  names.some((name) => /^(?:imsi|k)$/.test(fieldNamed(name) ?? ""));

/** A row of a table on its side, with a name in its first column and the value in its second. */
function pairIn(line: string): Cell | undefined {
  const cells = line.split(BAR).flatMap((cell) => cell.replace(/[`*]/g, "").trim() || []);
  return cells.length === 2 && /^[a-z]/i.test(cells[0]) ? { name: cells[0], text: cells[1] } : undefined;
}

function isImsiPair(line: string): boolean {
  const pair = pairIn(line);
  return pair !== undefined && fieldNamed(pair.name) === "imsi" && /\d{6}/.test(pair.text);
}

export function isDrawn(head: readonly string[]): boolean {
  const lines = head.filter((line) => line.trim() !== "");
  return lines.some((line, i) => {
    if (RECORD_START.test(line) || isImsiPair(line)) return true;
    const split = i > 0 && isRule(line) ? splitterFor(lines[i - 1], line) : undefined;
    return split !== undefined && namesSubscriber(split(lines[i - 1]));
  });
}

class DrawnReader {
  readonly #findings: Findings;
  readonly #database: Database;
  #table: { split: Splitter; columns: string[]; hasBars: boolean } | undefined;
  #record: { line: number; cells: Cell[] } | undefined;

  constructor(finder: Finder, findings: Findings) {
    this.#findings = findings;
    this.#database = new Database(finder, findings);
  }

  /** `next` is the next line that is not empty, since a rule there may make this one a header. */
  read(line: string, number: number, next: string): void {
    if (isRule(line)) return;
    const member = this.#record && RECORD_LINE.exec(line);
    if (member) return void this.#record?.cells.push({ name: member[1], text: member[2].trim() });
    const isOnItsSide =
      !this.#table || (this.#table.columns.length === 2 && !namesSubscriber(this.#table.columns));
    const pair = isOnItsSide ? pairIn(line) : undefined;
    if (pair && (!isRule(next) || /\d/.test(pair.text) || this.#record)) {
      return void (this.#record ??= { line: number, cells: [] }).cells.push(pair);
    }
    this.#endRecord();
    if (RECORD_START.test(line)) {
      [this.#table, this.#record] = [undefined, { line: number, cells: [] }];
      return;
    }
    const split = isRule(next) && !/\d{6}/.test(line) ? splitterFor(line, next) : undefined;
    const columns = split?.(line);
    if (split && columns?.every((name) => !/^\d+$/.test(name)))
      this.#table = { split, columns, hasBars: BAR.test(line) };
    else this.#row(line, number);
  }

  finish(): void {
    this.#endRecord();
    this.#database.finish();
  }

  #row(line: string, number: number): void {
    if (!this.#table) return;
    const { split, columns, hasBars } = this.#table;
    // Prompts and footers such as "(1 row)" are no rows.
    if (hasBars ? !BAR.test(line) : !/\d{6}/.test(line) || /^\S*[>$#] /.test(line)) return;
    const texts = split(line);
    if (texts.length === columns.length) {
      this.#database.add(
        texts.map((text, i) => ({ name: columns[i], text: text.replace(/^\\x/, "") })),
        number,
      );
    } else if (namesSubscriber(columns) || holdsSubscriber(line)) {
      this.#findings.problem(
        number,
        undefined,
        `the table has ${columns.length} columns, and this row has ${texts.length}`,
      );
    }
  }

  #endRecord(): void {
    if (this.#record) this.#database.add(this.#record.cells, this.#record.line);
    this.#record = undefined;
  }
}

export function readDrawn(text: string, finder: Finder, findings: Findings): void {
  const reader = new DrawnReader(finder, findings);
  let last: [line: string, number: number] | undefined;
  for (const [number, line] of numberedLines(text)) {
    if (line.trim() === "") continue;
    if (last) reader.read(...last, line);
    last = [line, number];
  }
  if (last) reader.read(...last, "");
  reader.finish();
}

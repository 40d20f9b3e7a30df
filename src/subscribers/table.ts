// Rows and columns, for every format that is a table.
import { numberedLines } from "../io/user-text.js";
import {
  type ByField,
  type Field,
  fieldNamed,
  isOpType,
  mayChangeKeys,
  mayNameOpType,
  plainFieldNamed,
  shownName,
} from "./names.js";
import { hasUnclearBase, is2gAlgorithm, productOf } from "./products.js";
import { type Findings, cleanCell, holdsSubscriber, warnOfIgnored } from "./row.js";

/** A space stands for any run of white space. */
export const DELIMITERS = [",", ";", "\t", "|", " "] as const;
export type Delimiter = (typeof DELIMITERS)[number];

export interface Layout {
  readonly delimiter: Delimiter;
  readonly columns: readonly string[];
  /** The line of the column names, or the last line before the rows. */
  readonly headerLine: number;
  /** How many of the last columns a row may leave out. */
  readonly optional?: number;
  /** Whether a row may go on after its last column. */
  readonly extra?: boolean;
  /** Whether the format settles the base of SQN. */
  readonly isSqnHex?: boolean;
}

export const isComment = (line: string): boolean => /^\s*"?#/.test(line);

/** A line's cells, for recognising a format. A delimiter inside quotes does not count. */
export function roughCells(line: string, delimiter: Delimiter): string[] {
  if (delimiter === " ") return line.trim().split(/\s+/).map(cleanCell);
  return line
    .replace(/"[^"]*"/g, (quoted) => quoted.replaceAll(delimiter, " "))
    .split(delimiter)
    .map(cleanCell);
}

/** The layout of a table without a header, if one of its first rows `fits` these columns. */
export function layoutByShape(
  head: readonly string[],
  columns: readonly string[],
  delimiters: readonly Delimiter[],
  fits: (cells: string[]) => boolean,
): Layout | undefined {
  for (const delimiter of delimiters) {
    if (!head.some((line) => !isComment(line) && fits(roughCells(line, delimiter)))) continue;
    // Lines before the first long number are a title. A damaged first row still counts as a row, and is reported.
    const headerLine = head.findIndex((line) => /[0-9a-f]{12}|\de\+\d|(?:[0-9a-f]{2}\W){8}/i.test(line));
    const title = head.slice(0, Math.max(headerLine, 0)).filter((line) => !isComment(line));
    // A line with a word for each column is a header, and may give them other meanings.
    const width = (line: string): number => roughCells(line, delimiter).filter((cell) => cell !== "").length;
    const rowWidth = width(head.find((line) => fits(roughCells(line, delimiter))) ?? "");
    if (
      title.some((line) =>
        delimiter === " " ? width(line) === rowWidth && /imsi|\bop/i.test(line) : width(line) >= rowWidth,
      )
    )
      continue;
    return { delimiter, columns, headerLine: Math.max(headerLine, 0), isSqnHex: true };
  }
  return undefined;
}

const HEX_DIGITS: ByField<number> = { k: 32, op: 32, opc: 32, opOrOpc: 32, amf: 4, sqn: 12 };

/** When spaces also separate the columns, joins groups of hex digits until they have their column's length. */
function joinHexGroups(words: readonly string[], fields: readonly (Field | undefined)[]): string[] {
  const cells: string[] = [];
  for (let at = 0; at < words.length;) {
    const field = fields.at(cells.length);
    const width = words[at].replace(/^0x/i, "").length;
    const count = ((field && HEX_DIGITS[field]) ?? 0) / width;
    const groups = count > 1 && Number.isInteger(count) ? words.slice(at, at + count) : [];
    const even = groups.length === count && groups.every((word) => word.replace(/^0x/i, "").length === width);
    const taken = count > 1 && even ? groups : [words[at]];
    cells.push(taken.join(" "));
    at += taken.length;
  }
  return cells;
}

type OnRecord = (cells: string[], line: number) => void;

async function eachQuotedRecord(
  text: string,
  layout: Layout,
  findings: Findings,
  on: OnRecord,
): Promise<void> {
  const { parse, CsvError } = await import("csv-parse/sync");
  let start = 0;
  for (let i = 0; i < layout.headerLine; i++) start = text.indexOf("\n", start) + 1 || text.length;
  let lastLine = layout.headerLine;
  try {
    parse(text.slice(start), {
      delimiter: layout.delimiter,
      record_delimiter: "\n",
      comment: "#",
      comment_no_infix: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      trim: true,
      on_record: (cells: string[], { lines }) => {
        lastLine = layout.headerLine + lines;
        const swallowed = cells.some(
          (cell) => cell.includes("\n") && holdsSubscriber(cell.slice(cell.indexOf("\n"))),
        );
        if (swallowed) {
          const inside = cells.join(" ").split("\n").slice(1);
          const first = lastLine - inside.length;
          const row = first + 1 + Math.max(inside.findIndex(holdsSubscriber), 0);
          findings.problem(
            row,
            undefined,
            `a double quote in row ${first} makes this subscriber part of a cell`,
          );
        } else if (!isComment(cells[0])) on(cells, lastLine);
        return null;
      },
    });
  } catch (error) {
    // The library's own message quotes the cell.
    if (!(error instanceof CsvError)) throw error;
    for (const [number, line] of numberedLines(text)) {
      if (number <= lastLine) continue;
      if (line.trim() !== "") break;
      lastLine = number;
    }
    findings.problem(lastLine + 1, undefined, "a double quote is out of place or is never closed");
  }
}

/** The field of each column, as the product that wrote the table means it. */
export function fieldsOf(columns: readonly string[]): (Field | undefined)[] {
  const product = productOf(columns);
  const plain = columns.map((name) => plainFieldNamed(name));
  return columns.map((name, i) => {
    const field = fieldNamed(name);
    if (field !== plain[i] && (plain.includes(field) || (field === "op" && plain.includes("opc"))))
      return undefined;
    return field === "sqn" && product?.sqnBase === 10 && !/hex/i.test(name) ? "sqnDecimal" : field;
  });
}

/** Makes the function that reports one line of a table, given its cells. */
export function rowReader(
  { columns, delimiter, optional = 0, extra, isSqnHex }: Layout,
  findings: Findings,
): OnRecord {
  const fields = fieldsOf(columns);
  const product = productOf(columns);
  const doubtful = columns.flatMap((name, i) => (!fields[i] && mayChangeKeys(name) ? i : []));
  const names: ByField<string> = {};
  fields.forEach((field, i) => field && (names[field] ??= columns[i]));
  // A vendor's "Sequence Number" may only count the rows.
  const mayCountRows = !product && /^sequence/i.test(names.sqn ?? "");
  const typeColumns = columns.flatMap((name, i) => (!fields[i] && mayNameOpType(name) ? i : []));
  const least = columns.findLastIndex((name) => name !== "") + 1 - optional;

  return (given, line) => {
    const texts = delimiter === " " && given.length > columns.length ? joinHexGroups(given, fields) : given;
    const count = texts.findLastIndex((text) => cleanCell(text) !== "") + 1;
    if (count === 0) return;
    if ((count > columns.length && !extra) || (texts.length < least && (delimiter === " " || count === 1))) {
      return findings.problem(
        line,
        undefined,
        `the table has ${columns.length} columns, and this row has ${count}`,
      );
    }
    if (texts.length < least) findings.warn(line, "the row is short, so its last columns are taken as empty");
    const cells: ByField<string> = {};
    for (let i = 0; i < count; i++) {
      const field = fields[i];
      const text = field ? cleanCell(texts[i]) : "";
      if (!field || text === "" || text === "NULL" || text === "null") continue;
      if (cells[field] !== undefined && cells[field].toLowerCase() !== text.toLowerCase()) {
        findings.problem(
          line,
          columns[i],
          `an earlier column with the same meaning, ${shownName(names[field] ?? "")}, has another value`,
        );
      }
      cells[field] = text;
    }
    // Files that were joined repeat their header.
    if (cells.imsi === names.imsi && columns.every((name, i) => name === cleanCell(texts[i] ?? ""))) return;
    for (const i of doubtful) warnOfIgnored(findings, line, columns[i], cleanCell(texts[i] ?? ""));
    if (product && is2gAlgorithm(product, names.algorithm ?? "", cells.algorithm ?? ""))
      delete cells.algorithm;
    for (const i of typeColumns) {
      const text = cleanCell(texts[i] ?? "");
      if (isOpType(text)) cells.opType ??= text;
    }
    // MySQL fills a BIGINT with zeros to 20 digits.
    if (cells.sqn?.length === 20 && /^0{5}\d+$/.test(cells.sqn))
      [cells.sqnDecimal, cells.sqn] = [cells.sqn, undefined];
    if (mayCountRows && cells.sqn?.length !== 12) delete cells.sqn;
    if (cells.sqn !== undefined && !isSqnHex && hasUnclearBase(product, names.sqn ?? "", cells.sqn)) {
      findings.warn(line, "SQN is read as hex; if it is decimal, name its column sqn_decimal");
    }
    findings.add({ line, cells, names });
  };
}

/** Says whether a header has what every row needs, so that a missing column is reported only once. */
export function checkHeader({ columns, headerLine }: Layout, findings: Findings): boolean {
  const fields = columns.map(fieldNamed);
  if (!fields.includes("imsi")) findings.problem(headerLine, undefined, "there is no IMSI column");
  else if (fields.includes("k")) return true;
  else if (fields.includes("encryptedK")) {
    findings.problem(headerLine, "EKI", "the keys are encrypted: ask the supplier for the plain Ki");
  } else findings.problem(headerLine, undefined, "there are no keys: no column is named K, Ki or Key");
  return false;
}

export async function readTable(text: string, layout: Layout, findings: Findings): Promise<void> {
  if (!checkHeader(layout, findings)) return;
  const { delimiter, headerLine } = layout;
  const onRecord = rowReader(layout, findings);
  for (const [number, line] of numberedLines(text)) {
    if (number >= headerLine) break;
    if (isComment(line) || !/[0-9a-f]{32}/i.test(line) || !/\b\d{13,15}\b/.test(line)) continue;
    findings.problem(number, undefined, `a subscriber comes before the column names, in row ${headerLine}`);
  }
  // Without quotes a table needs no parser, and splitting is several times as fast.
  if (delimiter !== " " && text.includes('"')) return eachQuotedRecord(text, layout, findings, onRecord);
  for (const [number, line] of numberedLines(text)) {
    if (number <= headerLine || line === "" || isComment(line)) continue;
    onRecord(delimiter === " " ? roughCells(line.replace(/\s#.*/, ""), " ") : line.split(delimiter), number);
  }
}

// The sheets of a workbook. Each that names an IMSI and a key in one of its first rows is read as a table.
import { InputError } from "../../core/errors.js";
import { overLimit, sizeText } from "../../core/limits.js";
import { printable, quote } from "../../core/text.js";
import { numberedLines } from "../../io/user-text.js";
import { membersOf, tryJson } from "../json.js";
import { fieldNamed, shownName } from "../names.js";
import { type Findings, type Format, cleanCell, holdsSubscriber } from "../row.js";
import { checkHeader, rowReader } from "../table.js";
import { namesImsiAndKey } from "./csv.js";

export type SheetCell = string | number;

export interface Sheet {
  readonly name: string;
  readonly rows: readonly (readonly SheetCell[])[];
}

const MARK = "\0workbook";
/** Many cells may share one long string, so the text can be far longer than the workbook. */
const MAX_TEXT_LENGTH = 256 * 1024 * 1024;

/** Sheets as text, like every other subscriber file: a line of JSON for each sheet's name, and for each row. */
export function workbookText(sheets: readonly Sheet[], file: string): string {
  const lines = [MARK];
  let length = 0;
  for (const { name, rows } of sheets) {
    lines.push(JSON.stringify({ name }));
    for (const row of rows) {
      for (const cell of row) length += String(cell).length + 3;
      if (length > MAX_TEXT_LENGTH)
        throw overLimit(InputError, `the text of ${printable(file)}`, sizeText(MAX_TEXT_LENGTH));
      lines.push(JSON.stringify(row));
    }
  }
  return lines.join("\n");
}

/** A spreadsheet keeps 15 digits of a number. A longer one is written with an exponent, which every field refuses. */
function textOf(cell: SheetCell): string {
  return typeof cell === "number" && cell >= 1e15 ? cell.toExponential(5).toUpperCase() : String(cell);
}

/** Rows are numbered within their sheet, so each message names it. */
function inSheet(name: string, findings: Findings): Findings {
  const place = ` (sheet ${quote(shownName(name))})`;
  return {
    add: (row) => findings.add({ ...row, place }),
    problem: (line, column, cause) => findings.problem(line, column, cause + place),
    warn: (line, text) => findings.warn(line, text + place),
    writtenBy: (product) => findings.writtenBy(product),
  };
}

function sheetReader(findings: Findings): (cells: SheetCell[], line: number) => void {
  let table: { onRecord: ReturnType<typeof rowReader>; imsiAt: number } | undefined;
  return (cells, line) => {
    const texts = cells.map(textOf);
    const isSubscriber = holdsSubscriber(texts.join());
    const columns = isSubscriber ? [] : texts.map(cleanCell);
    const fields = columns.map(fieldNamed);
    const layout = { delimiter: ",", columns, headerLine: line } as const;
    if (namesImsiAndKey(layout) || (fields.includes("imsi") && fields.includes("encryptedK"))) {
      table = checkHeader(layout, findings)
        ? { onRecord: rowReader(layout, findings), imsiAt: fields.indexOf("imsi") }
        : undefined;
    } else if (table) {
      const imsi = cells.at(table.imsiAt);
      if (typeof imsi === "number" && imsi % 1e7 === 0) {
        findings.warn(line, "the IMSI is a number that ends in zeros, so a spreadsheet may have rounded it");
      }
      if (typeof imsi === "number" && imsi < 1e13) {
        findings.problem(
          line,
          "IMSI",
          "a spreadsheet has turned the IMSI into a number, and its leading zeros are lost",
        );
      } else if (/\d{6}/.test(texts.join()) || imsi !== "") table.onRecord(texts, line);
    } else if (isSubscriber) {
      findings.warn(
        line,
        "the row has an IMSI and a key, but is left out: no row above it names the columns",
      );
    }
  };
}

function read(text: string, findings: Findings): void {
  let onRow: ReturnType<typeof sheetReader> | undefined;
  let start = 0;
  for (const [number, line] of numberedLines(text)) {
    const value = tryJson(line);
    if (Array.isArray(value)) onRow?.(value as SheetCell[], number - start);
    else if (value) [onRow, start] = [sheetReader(inSheet(String(membersOf(value).name), findings)), number];
  }
}

export const xlsx: Format = {
  name: "xlsx",
  isLabelled: true,
  recognise: (head) => (head[0] === MARK ? read : undefined),
};

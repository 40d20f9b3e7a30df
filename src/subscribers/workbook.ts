// Opens an .xlsx workbook, within limits: a few kilobytes of ZIP can stand for gigabytes of cells.
import { Unzip, UnzipInflate, zipSync } from "fflate";
import readWorkbook from "read-excel-file/node";
import { InputError } from "../core/errors.js";
import { overLimit, sizeText } from "../core/limits.js";
import { printable } from "../core/text.js";
import type { Sheet, SheetCell } from "./formats/xlsx.js";

const MAX_UNPACKED_BYTES = 128 * 1024 * 1024;
const MAX_PARTS = 2000;
/** Counts the empty cells too, since the library fills the whole rectangle of each sheet. */
const MAX_CELLS = 20_000_000;
/** Deflate expands by about 1,000 at most, so no step passes the limit by more than 16 MiB. */
const STEP_BYTES = 16 * 1024;

function unpack(zip: Uint8Array, file: string): Map<string, Buffer> {
  const parts = new Map<string, Buffer>();
  let [total, count, unfinished] = [0, 0, 0];
  const unzip = new Unzip((part) => {
    count++;
    if (!/^xl\/(?!calcChain|theme|drawings|charts|pivot).*\.(?:xml|rels)$/.test(part.name)) return;
    const chunks: Uint8Array[] = [];
    unfinished++;
    part.ondata = (error, chunk, isLast) => {
      if (error) throw error;
      total += chunk.length;
      chunks.push(chunk);
      if (!isLast) return;
      unfinished--;
      parts.set(part.name, Buffer.concat(chunks.splice(0)));
    };
    part.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < zip.length; at += STEP_BYTES) {
    unzip.push(zip.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= zip.length);
    if (total > MAX_UNPACKED_BYTES)
      throw overLimit(InputError, `${file}, unpacked,`, sizeText(MAX_UNPACKED_BYTES));
    if (count > MAX_PARTS) throw overLimit(InputError, file, `${MAX_PARTS.toLocaleString("en")} parts`);
  }
  if (unfinished > 0) throw new Error("a part is cut short");
  return parts;
}

/** The size of the rectangle that reaches a sheet's last row and column. */
function cellCount(xml: string): number {
  let [rows, columns] = [0, 1];
  for (const [, , address] of xml.matchAll(/\sr\s{0,9}=\s{0,9}(["'])([^"'<]{0,99})\1/g)) {
    const match = /^([A-Z]*)(\d*)$/.exec(address);
    if (!match) return Infinity;
    const [, letters, digits] = match;
    let column = 0;
    for (const letter of letters) column = column * 26 + letter.charCodeAt(0) - 64;
    [rows, columns] = [Math.max(rows, Number(digits)), Math.max(columns, column)];
  }
  return rows * columns;
}

function cellOf(value: unknown): SheetCell {
  if (typeof value === "string" || typeof value === "number") return value;
  if (value instanceof Date) return "a date";
  return typeof value === "boolean" ? String(value) : "";
}

/** `name` is the file's name for messages. Returns nothing for an archive that is no workbook. */
export async function sheetsOf(zip: Uint8Array, name: string): Promise<Sheet[] | undefined> {
  const file = printable(name);
  try {
    const parts = unpack(zip, file);
    if (!parts.has("xl/workbook.xml")) return undefined;
    let cells = 0;
    for (const xml of parts.values()) cells += cellCount(xml.toString("latin1"));
    if (cells > MAX_CELLS) throw overLimit(InputError, file, `${MAX_CELLS.toLocaleString("en")} cells`);
    // The library gets only the parts that were measured.
    const sheets = await readWorkbook(Buffer.from(zipSync(Object.fromEntries(parts), { level: 0 })));
    return sheets.map(({ sheet, data }) => ({ name: sheet, rows: data.map((row) => row.map(cellOf)) }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    // The library's own message may quote a cell.
    throw new InputError("unknown-file-format", `${file} is a damaged workbook or archive`, {
      hint: "Fetch it again, or open it in a spreadsheet and save it as .xlsx.",
    });
  }
}

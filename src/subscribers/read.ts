// Reads a subscriber file of any format that we know, which is recognised from its content.
import { LIMITS } from "../core/limits.js";
import { checkLineLength } from "../io/lines.js";
import type { Subscriber } from "../gba/subscriber.js";
import { decodeUserText, numberedLines, readUserFile, withoutPasteMarks } from "../io/user-text.js";
import { Collector, type ReadOptions, rowCounter } from "./collector.js";
import { csv, csvWithCommentedHeader, csvWithoutKeys } from "./formats/csv.js";
import { hostap } from "./formats/hostap.js";
import { drawnTable, literals, sql, yaml } from "./formats/labelled.js";
import { osmoHlr } from "./formats/osmo-hlr.js";
import { pysimProg } from "./formats/pysim-prog.js";
import { srsranDb } from "./formats/srsran-db.js";
import { srsranUe } from "./formats/srsran-ue.js";
import { srslteDb, srsranProject } from "./formats/srsran-project.js";
import { vendorOut } from "./formats/vendor-out.js";
import { workbookText, xlsx } from "./formats/xlsx.js";
import { type ByField, plainFieldNamed } from "./names.js";
import { unknownFormat } from "./unknown-format.js";
import type { CardCodes } from "./validate.js";

export type { ReadOptions };
export { isFsdump } from "./unknown-format.js";

export interface SubscriberFile {
  readonly format: string;
  /** In the file's order, each IMSI once, and each with its OPc unless it uses XOR. */
  readonly subscribers: Subscriber[];
  readonly warnings: string[];
  /** What the file calls each field that was taken. Absent where the format or a plain header leaves no doubt. */
  readonly fields?: ByField<string>;
  /** By IMSI. Empty without `withCodes`. */
  readonly codes: ReadonlyMap<string, CardCodes>;
}

/** Formats with a distinctive marker are tried first, and those recognised only by the shape of their rows last. */
const FORMATS = [
  xlsx,
  vendorOut,
  srsranUe,
  sql,
  osmoHlr,
  drawnTable,
  csv,
  yaml,
  literals,
  csvWithoutKeys,
  srsranDb,
  srsranProject,
  srslteDb,
  pysimProg,
  hostap,
  csvWithCommentedHeader,
];

/** Just under the longest string that Node can hold. */
const FILE_BYTES = 500 * 1024 * 1024;
const HEAD_LINES = 1000;
const HEAD_LINE_LENGTH = 4096;

/** An upper bound on the number of rows. Only labelled values have several on a line, so any other long line is refused here. */
function maxRows(text: string, file: string, isLabelled: boolean): number {
  let count = 0;
  if (isLabelled) {
    for (const imsi = /imsi/gi; imsi.test(text);) count++;
    return count;
  }
  for (const [number, line] of numberedLines(text)) {
    if (line === "") continue;
    checkLineLength(line.length, number, file);
    count++;
  }
  return count;
}

/** `file` is the name for messages. */
export async function parseSubscribers(
  saved: string,
  file: string,
  options: ReadOptions = {},
): Promise<SubscriberFile> {
  const text = withoutPasteMarks(saved);
  const head: string[] = [];
  for (const [number, line] of numberedLines(text)) {
    if (number > HEAD_LINES) break;
    head.push(line.slice(0, HEAD_LINE_LENGTH));
  }
  for (const format of FORMATS) {
    const read = format.recognise(head, text);
    if (!read) continue;
    // Rows take many times their size in memory, so a file that may have too many is counted first.
    if (maxRows(text, file, format.isLabelled ?? false) > LIMITS.subscriberRows)
      await read(text, rowCounter(file));
    const collector = new Collector(file, options);
    await read(text, collector);
    // A workbook's reader does this for each sheet. osmo-hlr's commands may delete a subscriber again.
    if (format !== xlsx) collector.warnOfRowsLeftOut(text, format === osmoHlr);
    collector.check();
    const { subscribers, codes, product, fields } = collector;
    const isPlain =
      !format.isLabelled &&
      Object.values(fields).every((name) => format === osmoHlr || plainFieldNamed(name));
    return {
      format: product ?? format.name,
      subscribers,
      warnings: collector.warnings(),
      codes,
      ...(!isPlain && { fields }),
    };
  }
  throw unknownFormat(text, file);
}

/** A file's text for `parseSubscribers`. That of a workbook is a list of its sheets' cells. */
export async function subscriberText(bytes: Uint8Array, path: string): Promise<string> {
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3 && bytes[3] === 4;
  const sheets = isZip ? await (await import("./workbook.js")).sheetsOf(bytes, path) : undefined;
  return sheets ? workbookText(sheets, path) : decodeUserText(bytes);
}

export function readSubscriberBytes(path: string): Promise<Uint8Array> {
  return readUserFile(path, { what: "the subscriber file", limitBytes: FILE_BYTES });
}

export async function readSubscriberText(path: string): Promise<string> {
  return subscriberText(await readSubscriberBytes(path), path);
}

/** Returns every subscriber of a file, or refuses it with all of its bad rows. */
export async function readSubscribers(path: string, options?: ReadOptions): Promise<SubscriberFile> {
  return parseSubscribers(await readSubscriberText(path), path, options);
}

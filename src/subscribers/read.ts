// Reads a subscriber file of any format that we know, which is recognised from its content.
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { checkLineLength } from "../io/lines.js";
import type { Subscriber } from "../gba/subscriber.js";
import { printable } from "../core/text.js";
import { numberedLines, readUserText, withoutPasteMarks } from "../io/user-text.js";
import { Collector, type ReadOptions, rowCounter } from "./collector.js";
import { csv, csvWithCommentedHeader } from "./formats/csv.js";
import { hostap } from "./formats/hostap.js";
import { open5gs } from "./formats/open5gs.js";
import { osmoHlr } from "./formats/osmo-hlr.js";
import { pysimProg } from "./formats/pysim-prog.js";
import { srsranDb } from "./formats/srsran-db.js";
import { srsranUe } from "./formats/srsran-ue.js";
import { ueransim } from "./formats/ueransim.js";
import { vendorOut } from "./formats/vendor-out.js";
import type { CardCodes } from "./validate.js";

export type { ReadOptions };

export interface SubscriberFile {
  readonly format: string;
  /** In the file's order, each IMSI once, and each with its OPc unless it uses XOR. */
  readonly subscribers: Subscriber[];
  readonly warnings: string[];
  /** By IMSI. Empty without `withCodes`. */
  readonly codes: ReadonlyMap<string, CardCodes>;
}

/** Formats with a distinctive marker are tried first, and those recognised only by the shape of their rows last. */
const FORMATS = [
  vendorOut,
  srsranUe,
  open5gs,
  ueransim,
  osmoHlr,
  csv,
  srsranDb,
  pysimProg,
  hostap,
  csvWithCommentedHeader,
];

/** Just under the longest string that Node can hold. */
const FILE_BYTES = 500 * 1024 * 1024;
const START_LENGTH = 65536;
const HEAD_LINES = 1000;
const HEAD_LINE_LENGTH = 4096;

const SQLITE_EXPORT =
  "select imsi, algo_id_3g, k, op, opc, sqn from subscriber join auc_3g on id = subscriber_id";

const FSDUMP = /"files"\s*:\s*\{\s*"MF\b|"fcp_raw"/i;

export function isFsdump(text: string): boolean {
  return FSDUMP.test(text.slice(0, START_LENGTH));
}

/** Unsupported files that users are likely to try: how each starts, what it is, and what to do instead. */
const OTHER_FILES: readonly (readonly [RegExp, string, string])[] = [
  [/^\s*$/, "is empty", "simstrap subscribers generate makes a file to start from."],
  [
    /^SQLite format 3/,
    "is an SQLite database",
    `For osmo-hlr's, save the output of: sqlite3 -header -csv hlr.db "${SQLITE_EXPORT}"`,
  ],
  [
    /^(PK\p{Cc}|ÐÏ\p{Cc}à)/u,
    "is a workbook or an archive",
    "Save the sheet as CSV, with every column as text.",
  ],
  [/^(\p{Cc}‹|BZh|ý7zXZ)/u, "is compressed", "Unpack it first."],
  [/-----BEGIN PGP MESSAGE/, "is encrypted", "Decrypt it first."],
  [FSDUMP, "is a dump of a card, which holds no keys", "Give it to simstrap card import, with the keys."],
];

function unknownFormat(text: string, file: string): InputError {
  const start = text.slice(0, START_LENGTH);
  const [, cause, hint] = OTHER_FILES.find(([mark]) => mark.test(start)) ?? [];
  return new InputError(
    "unknown-file-format",
    `${printable(file)} ${cause ?? "is in no known subscriber format"}`,
    {
      hint:
        hint ?? "A table needs a first row that names its columns, such as imsi,k,opc. See docs/files.md.",
    },
  );
}

/** An upper bound on the number of rows. Only JSON has several on a line, so any other long line is refused here. */
function maxRows(text: string, file: string, isJson: boolean): number {
  let count = 0;
  if (isJson) {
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
    const read = format.recognise(head);
    if (!read) continue;
    // Rows take many times their size in memory, so a file that may have too many is counted first.
    if (maxRows(text, file, format === open5gs) > LIMITS.subscriberRows) await read(text, rowCounter(file));
    const collector = new Collector(file, options);
    await read(text, collector);
    collector.check();
    const { subscribers, codes } = collector;
    return { format: format.name, subscribers, warnings: collector.warnings(), codes };
  }
  throw unknownFormat(text, file);
}

export function readSubscriberText(path: string): Promise<string> {
  return readUserText(path, { what: "the subscriber file", limitBytes: FILE_BYTES });
}

/** Returns every subscriber of a file, or refuses it with all of its bad rows. */
export async function readSubscribers(path: string, options?: ReadOptions): Promise<SubscriberFile> {
  return parseSubscribers(await readSubscriberText(path), path, options);
}

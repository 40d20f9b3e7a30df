// Says what a file is that no format reads, and what to do with it.
import { InputError } from "../core/errors.js";
import { printable } from "../core/text.js";
import { holdsSubscriber } from "./row.js";

const START_LENGTH = 65536;
const FSDUMP = /"files"\s*:\s*\{\s*"MF\b|"fcp_raw"/i;
const NAME_THEM =
  "Each subscriber needs values with names such as imsi, k and opc. See docs/reference/user-files.md.";

export function isFsdump(text: string): boolean {
  return FSDUMP.test(text.slice(0, START_LENGTH));
}

/** Files that users are likely to try: how each starts, what it is, and what to do instead. */
const OTHER_FILES: readonly (readonly [Pick<RegExp, "test">, string, string])[] = [
  [/^\s*$/, "is empty", "simstrap subscribers generate makes a file to start from."],
  [/^SQLite format 3/, "is an SQLite database", "Give its dump instead: sqlite3 hlr.db .dump > hlr.sql"],
  [/^PGDMP/, "is a PostgreSQL archive", "Give it as SQL instead: pg_restore -f dump.sql FILE"],
  [/^PK\p{Cc}[^]{0,99}opendocument/u, "is an OpenDocument file", "Save the sheet as .xlsx."],
  [/^PK\p{Cc}/u, "is an archive, and not an .xlsx workbook", "Unpack it first."],
  [/^ÐÏ\p{Cc}à/u, "is an old .xls workbook, or one with a password", "Save it as .xlsx, without a password."],
  [/^(\p{Cc}‹|BZh|ý7zXZ|7z¼¯|Rar!|\(µ\/ý)/u, "is compressed", "Unpack it first."],
  [/-----BEGIN PGP MESSAGE|^Salted__/, "is encrypted", "Decrypt it first."],
  [/^%PDF/, "is a PDF document", "Ask the supplier for the keys as CSV or .xlsx."],
  [
    /^(?:ÔÃ²¡|¡²ÃÔ|M<²¡|\n{2,3}[^]{4}M<\+)/,
    "is a packet capture, which holds no keys",
    "Give it to simstrap trace.",
  ],
  [/^[^]{4}\p{Cc}_id\0|^mâ™/u, "is a binary dump of MongoDB", "Give what bsondump or mongoexport prints."],
  [FSDUMP, "is a dump of a card, which holds no keys", "Give it to simstrap card import, with the keys."],
  [/"format"\s*:\s*"simstrap-card/, "describes one card", "Commands that use a card take it as their card."],
  [/\0/, "is a binary file", "Export the subscribers as CSV, JSON or SQL."],
  [/^\s*<[?!a-z]/i, "is XML or HTML", "Export the subscribers as CSV or JSON, or save the sheet as .xlsx."],
  [/^\s*(?:\{|\[\s*[{[\]"])/, "is JSON, but does not name both an IMSI and a key", NAME_THEM],
  [
    { test: (start) => start.split("\n").some((line) => holdsSubscriber(line)) },
    "is in no known subscriber format: it has IMSIs and keys, but no known names say which is K, OP or OPc",
    "Put a first row above them that names the columns, such as imsi,k,opc or imsi,k,op.",
  ],
  [/^[ \t]*[\w.-]+[ \t]*[:=]/m, "has settings, but does not name both an IMSI and a key", NAME_THEM],
];

export function unknownFormat(text: string, file: string): InputError {
  const start = text.slice(0, START_LENGTH);
  const [, cause, hint] = OTHER_FILES.find(([mark]) => mark.test(start)) ?? [];
  return new InputError(
    "unknown-file-format",
    `${printable(file)} ${cause ?? "is in no known subscriber format"}`,
    {
      hint:
        hint ??
        "No IMSI with a key was found in it. docs/reference/user-files.md lists the files that can be read.",
    },
  );
}

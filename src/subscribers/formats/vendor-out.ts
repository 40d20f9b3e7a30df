// A card vendor's .out file: header lines, then `var_Out:` with the column names, then the rows.
import { numberedLines } from "../../io/user-text.js";
import type { Findings, Format } from "../row.js";
import { type Layout, checkHeader, rowReader } from "../table.js";

const VAR_OUT = /^\s*var_out\s*:(.*)/i;

/** Reads a line that is not a row, and returns the number of rows that it announces. */
function readHeaderLine(line: string, number: number, findings: Findings): number {
  const [name, value = ""] = line.split(":", 2).map((part) => part.trim());
  if (/^transport[\s_]*key/i.test(name) && !/^(0*|no|none|n\/a|-)$/i.test(value)) {
    findings.warn(
      number,
      "a transport key is named, so Ki may be encrypted, and then no card will accept it",
    );
  }
  return /^quantity$/i.test(name) && /^\d{1,9}$/.test(value) ? Number(value) : 0;
}

function read(text: string, findings: Findings): void {
  let onRecord: ReturnType<typeof rowReader> | undefined;
  let [announced, announcedAt, rows] = [0, 0, 0];
  for (const [number, line] of numberedLines(text)) {
    const names = VAR_OUT.exec(line)?.[1];
    if (names !== undefined) {
      const columns = names.split("/").flatMap((name) => name.trim() || []);
      const layout: Layout = { delimiter: " ", columns, headerLine: number };
      if (!checkHeader(layout, findings)) return;
      onRecord = rowReader(layout, findings);
    } else if (/^\s*\*\s*(header|input)/i.test(line)) {
      onRecord = undefined;
    } else if (!onRecord) {
      const quantity = readHeaderLine(line, number, findings);
      if (quantity > 0) [announced, announcedAt] = [announced + quantity, number];
    } else if (!/^\s*([*#]|$)/.test(line)) {
      rows++;
      onRecord(line.trim().split(/[\s,;]+/), number);
    }
  }
  if (announced === 0 || announced === rows) return;
  findings.warn(
    announcedAt,
    `Quantity is ${announced}, but the file has ${rows}: it may have been cut or edited`,
  );
}

export const vendorOut: Format = {
  name: "vendor-out",
  recognise: (head) => (head.some((line) => VAR_OUT.test(line)) ? read : undefined),
};

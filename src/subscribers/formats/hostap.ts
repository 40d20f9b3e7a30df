// hostap's hlr_auc_gw.milenage_db, which has no header.
import { fieldNamed } from "../names.js";
import type { Format } from "../row.js";
import { findHeader, namesImsiAndKey } from "./csv.js";
import { DELIMITERS, layoutByShape, readTable } from "../table.js";

const COLUMNS = ["IMSI", "Ki", "OPc", "AMF", "SQN", "RES_len"];

/** Matches an IMSI, about two keys of hex, AMF and SQN. Without AMF and SQN, the second key might be OP. */
function fits([imsi, ...rest]: string[]): boolean {
  const tail = rest.join(" ").replace(/0x|:/gi, "").replace(/#.*/, "").trim();
  return (
    /^\d[\d.,e+]{5,17}$/i.test(imsi) &&
    /^[0-9a-f ]{60,} (?:[0-9a-f]{4} [0-9a-f]{1,12}|(?:[0-9a-f]{2} ){7}[0-9a-f]{2})(?: \d\d?)?$/i.test(tail) &&
    tail.replaceAll(" ", "").length > 64
  );
}

/** A header in a comment may say that the second key is OP, or that SQN is decimal. */
function hasOtherHeader(head: readonly string[]): boolean {
  const header = findHeader(head, true);
  if (!header || !namesImsiAndKey(header)) return false;
  return header.columns.slice(0, 5).some((name, i) => fieldNamed(name) !== fieldNamed(COLUMNS[i]));
}

export const hostap: Format = {
  name: "hostap",
  recognise(head) {
    // Other tools export the same five columns as CSV, with OP or a decimal SQN. hostap's SQN has 12 digits.
    const fitsFully = (cells: string[]): boolean =>
      fits(cells) && (cells.at(4) ?? "").replace(/0x|\W/gi, "").length === 12;
    const layout =
      layoutByShape(head, COLUMNS, DELIMITERS, fitsFully) ?? layoutByShape(head, COLUMNS, [" "], fits);
    if (!layout || hasOtherHeader(head)) return undefined;
    return (text, findings) => readTable(text, { ...layout, optional: 1, isSqnHex: false }, findings);
  },
};

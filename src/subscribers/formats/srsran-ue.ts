// The [usim] section of srsRAN's ue.conf.
import { numberedLines } from "../../io/user-text.js";
import { type Findings, type Format, SettingsRow, cleanCell, warnOfIgnored } from "../row.js";
import { fieldNamed, mayChangeKeys } from "../names.js";

const USIM = /^\s*\[\s*usim\s*\]/i;

function read(text: string, findings: Findings): void {
  let row: SettingsRow | undefined;
  let inUsim = false;
  let readerLine: number | undefined;
  for (const [number, whole] of numberedLines(text)) {
    const line = whole.replace(/[#;].*/, "").trim();
    if (line.startsWith("[")) {
      inUsim = USIM.test(line);
      if (inUsim) row ??= new SettingsRow(number, findings);
    } else if (row && inUsim && line !== "") {
      const at = line.search(/[=:]/);
      const [name, value] = [line.slice(0, at).trim(), line.slice(at + 1)];
      const field = fieldNamed(name);
      if (at === -1) findings.problem(number, undefined, "it is not a setting of the form name = value");
      else if (field) row.set(field, name, value, number);
      else if (mayChangeKeys(name)) warnOfIgnored(findings, number, name, cleanCell(value));
      else if (/^mode$/i.test(name) && /^pcsc$/i.test(cleanCell(value))) readerLine = number;
    }
  }
  if (readerLine !== undefined) {
    findings.warn(
      readerLine,
      "mode is pcsc, so srsRAN uses the card in a reader, and no keys from this file",
    );
    if (row?.cells.k === undefined) return;
  }
  if (row) findings.add(row);
}

export const srsranUe: Format = {
  name: "srsran-ue",
  recognise: (head) => (head.some((line) => USIM.test(line)) ? read : undefined),
};

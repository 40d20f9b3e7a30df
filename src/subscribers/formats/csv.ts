// A table that names its columns: the lab's own file, pySim's and sysmocom's, or a spreadsheet.
import { type Findings, type Format, fieldNamed } from "../row.js";
import { DELIMITERS, type Layout, isComment, readTable, roughCells } from "../table.js";

/** The header is the line with the most known column names, since a title above it may contain some too. */
function findHeader(head: readonly string[], commented: boolean): Layout | undefined {
  let best: Layout | undefined;
  let most = 1;
  for (const [index, line] of head.entries()) {
    if (isComment(line) !== commented) continue;
    for (const delimiter of DELIMITERS) {
      const columns = roughCells(commented ? line.replace("#", "") : line, delimiter);
      const known = new Set(columns.map(fieldNamed).filter((field) => field !== undefined));
      const isProse = delimiter === " " && (known.size * 3 <= columns.length * 2 || /[,;]/.test(line));
      if (known.size <= most || isProse) continue;
      [best, most] = [{ delimiter, columns, headerLine: index + 1 }, known.size];
    }
  }
  return best;
}

/** Warns of an SQN that may be decimal. Tools differ, and only 12 digits or a letter shows that it is hex. */
function warnOfDecimalSqn(findings: Findings): Findings {
  return {
    add(row) {
      if (/^[1-9]\d{1,10}$/.test(row.cells.sqn ?? "")) {
        findings.warn(row.line, "SQN is read as hex; if it is decimal, name its column sqn_decimal");
      }
      findings.add(row);
    },
    problem: (line, column, cause) => findings.problem(line, column, cause),
    warn: (line, text) => findings.warn(line, text),
  };
}

function withHeader(commented: boolean): Format {
  return {
    name: "csv",
    recognise(head) {
      const layout = findHeader(head, commented);
      return layout && ((text, findings) => readTable(text, layout, warnOfDecimalSqn(findings)));
    },
  };
}

export const csv = withHeader(false);
export const csvWithCommentedHeader = withHeader(true);

// A table that names its columns: the lab's own file, pySim's and sysmocom's, or a spreadsheet.
import { fieldNamed } from "../names.js";
import { type Format, holdsSubscriber } from "../row.js";
import { DELIMITERS, type Layout, isComment, readTable, roughCells } from "../table.js";

/** The header is the line with the most known column names, since a title above it may contain some too. */
export function findHeader(head: readonly string[], commented: boolean): Layout | undefined {
  let best: Layout | undefined;
  let most = 1;
  // Words are a header, however few of them are known, if the next subscriber has as many cells.
  const fitsRows = (columns: readonly string[], index: number): boolean =>
    !commented &&
    namesImsiAndKey({ columns }) &&
    !columns.some((name) => /[:=]|\d{6}/.test(name)) &&
    roughCells(head.slice(index + 1).find(holdsSubscriber) ?? "", " ").length === columns.length;
  for (const [index, line] of head.entries()) {
    if (isComment(line) !== commented) continue;
    for (const delimiter of DELIMITERS) {
      const columns = roughCells(commented ? line.replace("#", "") : line, delimiter);
      const known = new Set(columns.map(fieldNamed).filter((field) => field !== undefined));
      if (known.size <= most) continue;
      const isProse =
        delimiter === " " &&
        (/[,;]/.test(line) || (known.size * 3 <= columns.length * 2 && !fitsRows(columns, index)));
      if (isProse) continue;
      [best, most] = [{ delimiter, columns, headerLine: index + 1 }, known.size];
    }
  }
  return best;
}

function withHeader(commented: boolean, isEnough: (layout: Layout) => boolean): Format {
  return {
    name: "csv",
    recognise(head) {
      const layout = findHeader(head, commented);
      return layout && isEnough(layout) ? (text, findings) => readTable(text, layout, findings) : undefined;
    },
  };
}

export function namesImsiAndKey({ columns }: Pick<Layout, "columns">): boolean {
  const fields = columns.map(fieldNamed);
  return fields.includes("imsi") && fields.includes("k");
}

export const csv = withHeader(false, namesImsiAndKey);
/** Read only to say which column is missing. */
export const csvWithoutKeys = withHeader(false, ({ columns }) => !columns.some((name) => /[:=]/.test(name)));
export const csvWithCommentedHeader = withHeader(true, ({ columns }) =>
  columns.map(fieldNamed).includes("imsi"),
);

// The CSV that pySim-prog writes, which has no header.
import type { Format } from "../row.js";
import { layoutByShape, readTable } from "../table.js";

const COLUMNS = ["name", "iccid", "mcc", "mnc", "imsi", "smsp", "ki", "opc"];

const fits = (cells: string[]): boolean =>
  cells.length >= COLUMNS.length && /^\d{1,3} \d{1,3} \d.{5}/.test(cells.slice(2, 5).join(" "));

export const pysimProg: Format = {
  name: "pysim-prog",
  recognise(head) {
    const layout = layoutByShape(head, COLUMNS, [",", ";", "\t", "|"], fits);
    return layout && ((text, findings) => readTable(text, layout, findings));
  },
};

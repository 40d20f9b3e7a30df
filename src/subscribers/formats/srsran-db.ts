// srsRAN's user_db.csv, which has no header.
import type { Format } from "../row.js";
import { layoutByShape, readTable } from "../table.js";

const COLUMNS = ["Name", "Auth", "IMSI", "Key", "OP_Type", "OP/OPc", "AMF", "SQN", "QCI", "IP_alloc"];

const fits = (cells: string[]): boolean =>
  /^(mil|xor)/i.test(cells[1] ?? "") && /^opc?$/i.test(cells[4] ?? "");

export const srsranDb: Format = {
  name: "srsran-user-db",
  recognise(head) {
    const layout = layoutByShape(head, COLUMNS, [",", ";", "\t", "|"], fits);
    return layout && ((text, findings) => readTable(text, { ...layout, optional: 2, extra: true }, findings));
  },
};

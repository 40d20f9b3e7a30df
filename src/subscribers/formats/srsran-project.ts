// The subscriber_db.csv of srsRAN Project's Open5GS container, and the user_db.csv of old srsLTE. Neither has a header.
import type { Format } from "../row.js";
import { layoutByShape, readTable } from "../table.js";

const START = ["Name", "IMSI", "Key", "OP_Type", "OP/OPc", "AMF"];

/** The two differ in the column after AMF: a QCI or an SQN. */
function withEnd(name: string, end: readonly string[], afterAmf: RegExp): Format {
  const fits = (cells: string[]): boolean => /^opc?$/i.test(cells[3] ?? "") && afterAmf.test(cells[6] ?? "");
  return {
    name,
    recognise(head) {
      const layout = layoutByShape(head, [...START, ...end], [",", ";", "\t", "|"], fits);
      return (
        layout && ((text, findings) => readTable(text, { ...layout, optional: 1, extra: true }, findings))
      );
    },
  };
}

export const srsranProject = withEnd("srsran-project", ["QCI", "IP_alloc"], /^\d{1,3}$/);
export const srslteDb = withEnd("srsran-user-db", ["SQN", "QCI"], /^[0-9a-f]{12}$/i);

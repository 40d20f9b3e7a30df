// hostap's hlr_auc_gw.milenage_db, which has no header.
import type { Format } from "../row.js";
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

export const hostap: Format = {
  name: "hostap",
  recognise(head) {
    const layout = layoutByShape(head, COLUMNS, DELIMITERS, fits);
    return layout && ((text, findings) => readTable(text, { ...layout, optional: 1 }, findings));
  },
};

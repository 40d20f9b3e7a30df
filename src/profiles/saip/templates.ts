// The elements of a package that make files from a template.
import { hex } from "../../core/bytes.js";
import * as card from "./card-templates.js";
import type { Defaults, Row } from "./row.js";
import * as usim from "./usim-templates.js";

export interface Template {
  readonly rows: readonly Row[];
  /** Where its first row goes. An ADF and the MF go nowhere. */
  readonly parent?: "mf" | "application";
  /** It makes all its files, even those that the element does not name. */
  readonly makesAll?: boolean;
}

/** By the element's tag. */
export const TEMPLATES: Readonly<Partial<Record<number, Template>>> = {
  0xb0: { rows: card.MF, makesAll: true },
  0xb1: { rows: card.CD, parent: "mf" },
  0xb2: { rows: card.TELECOM, parent: "mf" },
  0xb3: { rows: usim.USIM, makesAll: true },
  0xb4: { rows: usim.OPTIONAL_USIM, parent: "application" },
  0xb5: { rows: card.ISIM, makesAll: true },
  0xb6: { rows: card.OPTIONAL_ISIM, parent: "application" },
  0xb7: { rows: card.PHONEBOOK, parent: "application" },
  0xb8: { rows: usim.GSM_ACCESS, parent: "application" },
  0xbb: { rows: card.EAP, parent: "application" },
  0xbc: { rows: usim.FIVE_GS, parent: "application" },
  0xbd: { rows: usim.SAIP, parent: "application" },
  0xbe: { rows: usim.SNPN, parent: "application" },
  0xbf1f: { rows: usim.FIVE_G_PROSE, parent: "application" },
};

const ROUTING = { "ef-routing-indicator": { fill: "f0ffffff" } };
const ONE_CONTEXT = { size: 57, records: 1 };
const EARLY_5GS = { ...ROUTING, "ef-5gs3gppnsc": ONE_CONTEXT, "ef-5gsn3gppnsc": ONE_CONTEXT };

/** The rows are those of the latest templates. This is how earlier ones differ, by their OIDs in DER. */
const EARLIER: Readonly<Partial<Record<string, Readonly<Partial<Record<string, Defaults>>>>>> = {
  "67810f010204": { "ef-ust": { size: 14 } }, // 2.23.143.1.2.4
  "67810f01020d": EARLY_5GS, // 2.23.143.1.2.13
  "67810f01020d02": EARLY_5GS,
  "67810f01020d03": ROUTING,
};

export function rowFor(oid: Uint8Array, [field, id, structure, rule, defaults]: Row): Row {
  return [field, id, structure, rule, { ...defaults, ...EARLIER[hex(oid)]?.[field] }];
}

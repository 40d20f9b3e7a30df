import type { Structure } from "../../uicc/files/tree.js";

export interface Defaults {
  readonly sfi?: number;
  /** Of the file, or of one record. */
  readonly size?: number;
  readonly records?: number;
  /** Hex that repeats. In `00ff...ff01`, the byte before the dots repeats. Without it, the file is all FF. */
  readonly fill?: string;
}

/** A file of a template: its field's name, identifier, structure, and record of EF_ARR. */
export type Row = readonly [
  field: string,
  id: number | undefined,
  structure: Structure,
  rule: number,
  Defaults?,
];

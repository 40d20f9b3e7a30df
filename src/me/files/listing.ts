// What an FCP says of a file, in the form that a list shows.
import { pathText } from "../../apdu/catalogue/paths.js";
import type { Fcp } from "../../apdu/fcp.js";
import { EMPTY, hex } from "../../core/bytes.js";
import type { Selected } from "./navigator.js";
import { idText, placeOf } from "./places.js";

export interface ListedFile {
  readonly path: string;
  /** Four hex digits, or an application's AID. */
  readonly id: string;
  readonly name: string;
  readonly title?: string;
  readonly structure: Exclude<Fcp["structure"], "df"> | "directory";
  /** In bytes. A directory has 0. */
  readonly size: number;
  readonly recordLength?: number;
  readonly recordCount?: number;
  readonly deactivated?: boolean;
}

/** TS 102 221 table 11.7b */
export const isDeactivated = ({ lifeCycle = 5 }: Fcp): boolean => (lifeCycle & 0xfd) === 0x04;

export function listed({ path, fcp }: Selected): ListedFile {
  const { structure, recordLength, recordCount, size = (recordLength ?? 0) * (recordCount ?? 0) } = fcp;
  const [step, id] = [path[path.length - 1], placeOf(path).ids.at(-1)];
  return {
    path: pathText(path),
    id: id === undefined && path.length > 1 ? hex(fcp.aid ?? EMPTY) : idText(id ?? 0x3f00),
    name: pathText([step]),
    title: typeof step === "object" ? step.title : undefined,
    structure: structure === "df" ? "directory" : structure,
    size: structure === "df" ? 0 : size,
    recordLength,
    recordCount,
    deactivated: isDeactivated(fcp) || undefined,
  };
}

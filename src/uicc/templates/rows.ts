// The notation in which a template lists its files. It is part of every released template, so it never changes meaning.
import { EMPTY, fromHex } from "../../core/bytes.js";
import { trimmed } from "../files/content.js";
import type { Definition, Definitions, Structure } from "../files/tree.js";
import type { Settings } from "../settings.js";
import type { Content } from "../files/tree.js";

/** The bytes of a transparent or BER-TLV file, or the number of records and their length. */
type Size = number | readonly [records: number, length: number];

/**
 * Hex that FF fills up, or the hex of each record, the last standing for the rest. `PLMN` in it stands for the three
 * bytes of the home network.
 */
type First = string | readonly string[];

/** Makes the content, and with it the size, from the subscription. */
type Personal = (profile: Settings) => Content;

/** An SFI of 0 is none. `rule` is a record of EF_ARR. */
export type Row =
  | readonly [name: string, id: number, sfi: number, rule: number, Exclude<Structure, "df">, Size, First?]
  | readonly [name: string, id: number, sfi: number, rule: number, Exclude<Structure, "df">, Personal]
  | readonly [name: string, id: number, sfi: number, rule: number, "link", target: string];

export interface DirectoryRows {
  readonly path: string;
  readonly id: number;
  /** The identifier of the EF_ARR that its files point to. */
  readonly arr: number;
  readonly proprietary?: string;
  readonly files: readonly Row[];
}

export const MF_ARR = 0x2f06;
/** TS 102 221 11.1.1.4.6: the clock may stop, classes A to C are supported, and so is TERMINAL CAPABILITY. */
export const MF_PROPRIETARY = "800171870101";

/** Security attributes that point to a record of an EF_ARR. */
export const arrReference = (arr: number, record: number): Uint8Array =>
  Uint8Array.of(0x8b, 3, arr >> 8, arr & 0xff, record);

/** `count` records that start with `given`. They grow to fit a long value. */
export function content(leastLength: number, given: readonly Uint8Array[], count = given.length): Content {
  const records = given.concat(new Array<Uint8Array>(count - given.length).fill(EMPTY));
  return { recordLength: Math.max(leastLength, ...given.map(({ length }) => length)), records };
}

/** TS 24.008 10.5.1.3 */
function homePlmn({ imsi, mncLength }: Settings): string {
  return imsi[1] + imsi[0] + (mncLength === 3 ? imsi[5] : "f") + imsi[2] + imsi[4] + imsi[3];
}

function fromRow(structure: Structure, size: Size, first: string | readonly string[], plmn: string): Content {
  const [count, recordLength] = typeof size === "number" ? [1, size] : size;
  if (structure === "ber-tlv") return { recordLength, records: [] };
  const given = [first].flat().map((digits) => trimmed(fromHex(digits.replace("PLMN", plmn))));
  return {
    recordLength,
    records: Array.from({ length: count }, (_, i) => given[Math.min(i, given.length - 1)]),
  };
}

/** Nothing is decoded until a file is first used, since a bootstrap uses only a few. */
function definitionOf(row: Row, security: Uint8Array): Definition {
  const id = row[1];
  const sfi = row[2] || undefined;
  if (row[4] === "link") return { structure: "transparent", id, sfi, security, link: row[5] };
  const structure = row[4];
  const size = row[5];
  if (typeof size === "function") return { structure, id, sfi, security, first: size };
  const digits = row[6] ?? "";
  let isPersonal: boolean | undefined;
  let latest: { plmn: string; content: Content } | undefined;
  const first = (profile: Settings): Content => {
    isPersonal ??= String(digits).includes("PLMN");
    const plmn = isPersonal ? homePlmn(profile) : "";
    if (latest?.plmn !== plmn) latest = { plmn, content: fromRow(structure, size, digits, plmn) };
    return latest.content;
  };
  return { structure, id, sfi, security, first };
}

export function definitionsOf(directories: readonly DirectoryRows[]): Definitions {
  const definitions = new Map<string, Definition>();
  for (const { path, id, arr, proprietary, files } of directories) {
    // TS 102 221 9.2.7: a directory's own rule is looked for in its parent.
    const parent = directories.find((each) => each.path === path.slice(0, path.lastIndexOf("/")));
    definitions.set(path, {
      structure: "df",
      id,
      security: arrReference(parent?.arr ?? MF_ARR, 1),
      proprietary: proprietary === undefined ? undefined : fromHex(proprietary),
    });
    const rules: Uint8Array[] = [];
    for (const row of files) {
      definitions.set(`${path}/${row[0]}`, definitionOf(row, (rules[row[3]] ??= arrReference(arr, row[3]))));
    }
  }
  return definitions;
}

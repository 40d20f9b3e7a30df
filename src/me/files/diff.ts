// How two files or two cards differ, in decoded fields.
import { isDeepStrictEqual } from "node:util";
import { pathText } from "../../apdu/catalogue/paths.js";
import { decodeFcp } from "../../apdu/fcp.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { fromHex, hex } from "../../core/bytes.js";
import { codeName } from "./codes.js";
import type { CardDump, DumpedFile } from "./dump-format.js";
import { isDeactivated } from "./listing.js";
import { type Path, declarationAt, parsePath } from "./places.js";
import { serviceName, serviceTableAt } from "./services.js";
import { securityOf } from "./unlock.js";
import { decodePart } from "./values.js";

export interface Difference {
  readonly path: string;
  /** Such as `present`, `size`, `value.name`, `record 2.number` or `service 68 (GBA)`. */
  readonly field: string;
  /** Null stands for blank or absent. */
  readonly first: unknown;
  readonly second: unknown;
}

export interface Comparison {
  readonly differences: Difference[];
  /** The files whose content one of the cards did not give. */
  readonly notCompared: { readonly path: string; readonly reason: string }[];
}

type Change = Omit<Difference, "path">;
type Bytes = Pick<DumpedFile, "hex" | "records" | "objects">;

const isNested = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

/** Objects are compared field by field, and lists of objects item by item. */
function changes(field: string, first: unknown = null, second: unknown = null): Change[] {
  if (isDeepStrictEqual(first, second)) return [];
  if (!isNested(first) || !isNested(second)) return [{ field, first, second }];
  const isList = Array.isArray(first);
  if (isList && ![first, second].flat().some(isNested)) return [{ field, first, second }];
  return Object.keys({ ...first, ...second }).flatMap((key) =>
    changes(isList ? `${field}[${key}]` : field ? `${field}.${key}` : key, first[key], second[key]),
  );
}

function partChanges(path: Path, field: string, first: string, second: string): Change[] {
  if (first === second) return [];
  const [a, b] = [fromHex(first), fromHex(second)];
  const table = serviceTableAt(path);
  if (table) {
    const [on, otherOn] = [table.available(a), table.available(b)];
    const switched = [...on, ...otherOn].filter((number) => on.includes(number) !== otherOn.includes(number));
    const state = (list: number[], number: number): string => (list.includes(number) ? "on" : "off");
    const found = switched
      .sort((x, y) => x - y)
      .map((number) => ({
        field: `service ${number} (${serviceName(table, number)})`,
        first: state(on, number),
        second: state(otherOn, number),
      }));
    if (found.length > 0) return found;
  }
  const [one, other] = [a, b].map((bytes) => decodePart(declarationAt(path), bytes));
  const isDecoded = "value" in one && "value" in other;
  const found = isDecoded ? changes(field, one.value, other.value) : [];
  // The same value in files of two sizes is no difference of content.
  if (found.length > 0 || (isDecoded && a.length !== b.length)) return found;
  return [{ field: field === "value" ? "hex" : `${field} hex`, first, second }];
}

/** How the contents of one file differ. With `record`, each holds only that record. */
export function contentChanges(path: Path, first: Bytes, second: Bytes, record?: number): Change[] {
  const partsOf = (file: Bytes): readonly string[] =>
    file.records ?? [file.hex ?? file.objects?.toSorted().join("") ?? ""];
  const [one, other] = [partsOf(first), partsOf(second)];
  return Array.from({ length: Math.max(one.length, other.length) }, (_, i) => {
    const field = first.records || second.records ? `record ${record ?? i + 1}` : "value";
    return partChanges(path, field, one[i] ?? "", other[i] ?? "");
  }).flat();
}

function shapeOf(file: DumpedFile): object {
  const fcp = decodeFcp(fromHex(file.fcp));
  const { structure, recordLength, recordCount, sfi } = fcp;
  const security = securityOf(fromHex(file.fcp));
  return {
    structure,
    aid: file.aid,
    size: structure === "transparent" ? fcp.size : undefined,
    recordLength,
    recordCount,
    sfi,
    deactivated: isDeactivated(fcp),
    security: security && hex(encodeTlv(security.tag, security.value)),
  };
}

const LAYOUT_FIELDS = ["structure", "size", "recordLength", "recordCount", "sfi", "security"];

/** Any two models of card differ in sizes and in how they state access rules, which seldom matters. */
export const isOfLayout = ({ path, field }: Difference): boolean =>
  LAYOUT_FIELDS.includes(field) || (path.endsWith("/EF_ARR") && field !== "present");

function pinChanges(first: CardDump, second: CardDump): Change[] {
  return first.pins.flatMap((pin) => {
    const other = second.pins.find(({ reference }) => reference === pin.reference);
    const state = ({ enabled, triesLeft }: typeof pin): string =>
      triesLeft === 0 ? "blocked" : enabled ? "enabled" : "disabled";
    return other ? changes(codeName(parseInt(pin.reference, 16)), state(pin), state(other)) : [];
  });
}

export function compareDumps(first: CardDump, second: CardDump): Comparison {
  const [ones, others] = [first, second].map(({ files }) => new Map(files.map((file) => [file.path, file])));
  const notCompared = [...first.unreachable, ...second.unreachable];
  const differences = pinChanges(first, second).map((change) => ({ path: "MF", ...change }));
  const isSkipped = (path: string): boolean =>
    [...first.unreachable, ...second.unreachable].some((each) => `${path}/`.startsWith(`${each.path}/`));
  for (const path of new Set([...ones.keys(), ...others.keys()])) {
    if (isSkipped(path)) continue;
    const [one, other, steps] = [ones.get(path), others.get(path), parsePath(path, {})];
    if (!one || !other) {
      // A directory that is missing stands for all that it holds.
      const parent = pathText(steps.slice(0, -1));
      if (ones.has(parent) && others.has(parent)) {
        differences.push({ path, field: "present", first: one !== undefined, second: other !== undefined });
      }
      continue;
    }
    const reason = one.unreadable ?? other.unreadable ?? one.hidden ?? other.hidden;
    if (reason) notCompared.push({ path, reason });
    const found = [
      ...changes("", shapeOf(one), shapeOf(other)),
      ...(reason ? [] : contentChanges(steps, one, other)),
    ];
    differences.push(...found.map((change) => ({ path, ...change })));
  }
  return { differences, notCompared };
}

import { LIMITS, sizeText } from "../../core/limits.js";
import type { Findings } from "../row.js";
import type { Finder } from "./finder.js";

/** Aliases of aliases can make a small file stand for a huge one. */
const MAX_NODES_PER_CHARACTER = 4;

export async function readYaml(text: string, finder: Finder, findings: Findings): Promise<void> {
  // The parser needs many times a file's size in memory.
  if (text.length > LIMITS.cardFileBytes) {
    return findings.problem(1, undefined, `YAML is over the limit of ${sizeText(LIMITS.cardFileBytes)}`);
  }
  const { LineCounter, isAlias, isMap, isNode, isScalar, isSeq, parseAllDocuments } = await import("yaml");
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
  const anchors = new Map<string, unknown>();
  let nodesLeft = 1000 + text.length * MAX_NODES_PER_CHARACTER;

  function walk(name: string, given: unknown, line: number): void {
    const node = isAlias(given) ? anchors.get(given.source) : given;
    nodesLeft--;
    if (nodesLeft <= 0 || !isNode(node)) return;
    if (isScalar(node)) finder.value(name, String(node.value), line);
    else {
      finder.open(name, line);
      if (isSeq(node)) {
        const itemName = /^(?:imsi|supi|msisdn|k|ki|opc?)$/i.test(name) ? name : "";
        for (const item of node.items)
          walk(isScalar(item) ? itemName : "", item, isNode(item) ? lineAt(item.range?.[0]) : line);
      } else if (isMap(node)) members(node, new Set());
      finder.close();
    }
    if (node.anchor !== undefined && node === given) anchors.set(node.anchor, node);
  }

  /** A mapping's own members go before those that `<<` merges into it. */
  function members(map: unknown, overridden: ReadonlySet<string>): void {
    if (!isMap(map) || --nodesLeft <= 0) return;
    const names = new Set(overridden);
    const merged: unknown[] = [];
    for (const { key, value } of map.items) {
      const name = isScalar(key) ? String(key.value) : "";
      if (name === "<<") merged.push(...(isSeq(value) ? value.items.slice(0, 100) : [value]));
      else if (isScalar(key) && !overridden.has(name)) walk(name, value, lineAt(key.range?.[0]));
      if (name !== "<<") names.add(name);
    }
    for (const other of merged) members(isAlias(other) ? anchors.get(other.source) : other, names);
  }

  // The failsafe schema keeps scalars as text: as a number, the MNC 01 would lose a digit.
  const options = { schema: "failsafe", lineCounter, prettyErrors: false, uniqueKeys: false } as const;
  const spaced = text.replaceAll("\u00a0", " ").replace(/^\t+/gm, (tabs) => "  ".repeat(tabs.length));
  for (const { errors, contents } of parseAllDocuments(spaced, options)) {
    const error = errors.at(0);
    // The library's own message may quote a key.
    const cause = error?.code.toLowerCase().replaceAll("_", " ");
    if (error) findings.problem(lineAt(error.pos[0]), undefined, `it is not YAML (${cause ?? ""})`);
    else walk("", contents, lineAt(contents?.range[0]));
  }
  if (nodesLeft <= 0) findings.problem(1, undefined, "its aliases stand for too many values");
}

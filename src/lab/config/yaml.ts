// Finds repeated keys and expands aliases, each in one pass. The YAML library's own checks take quadratic time.
import { type Document, type Node, isAlias, isCollection, isPair, isScalar, visit } from "yaml";

/** A mistake, with its offset in the text. */
export type YamlFault = [offset: number, text: string];

/** The limit on values that aliases expand to. A few lines of nested aliases can expand to billions. */
const MAX_ALIASED_VALUES = 3_000_000;

export function repeatedKeys(document: Document): YamlFault[] {
  const faults: YamlFault[] = [];
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const key of items.map((pair) => pair.key).filter(isScalar)) {
        if (seen.has(key.value)) faults.push([key.range?.[0] ?? 0, "not valid YAML (duplicate key)"]);
        seen.add(key.value);
      }
    },
  });
  return faults;
}

function valuesIn(node: unknown): number {
  if (isPair(node)) return (isScalar(node.key) ? 0 : valuesIn(node.key)) + valuesIn(node.value);
  return isCollection(node) ? node.items.reduce((sum: number, item) => sum + valuesIn(item), 1) : 1;
}

/** Puts each anchor's value in the place of its aliases, and stops at the first fault. */
export function expandAliases(document: Document): YamlFault | undefined {
  const anchors = new Map<string, Node>();
  const anchored = new Set<Node>();
  let values = 0;
  let fault: YamlFault | undefined;
  visit(document, {
    Node(_, node, ancestors) {
      if (!isAlias(node)) {
        // A value is visited again at each place where it has replaced an alias.
        if (anchored.has(node)) return visit.SKIP;
        if (node.anchor) anchors.set(node.anchor, node);
        if (node.anchor) anchored.add(node);
        return undefined;
      }
      const stop = (text: string): symbol => ((fault = [node.range?.[0] ?? 0, text]), visit.BREAK);
      const value = anchors.get(node.source);
      if (!value) return stop("this alias has no anchor before it; put text that begins with * in quotes");
      if (ancestors.includes(value)) return stop("this alias is inside its own anchor");
      values += valuesIn(value);
      if (values <= MAX_ALIASED_VALUES) return value;
      return stop(`aliases expand to more than ${MAX_ALIASED_VALUES.toLocaleString("en")} values`);
    },
  });
  return fault;
}

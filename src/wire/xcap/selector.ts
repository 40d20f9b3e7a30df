// Node selectors, RFC 4825 6.3 and 6.4.
import { escapeMarkup, quote } from "../../core/text.js";
import { SIMSERVS, pathSegment } from "./names.js";
import {
  type Bindings,
  type Element,
  type Name,
  type WrittenName,
  attributeOf,
  parseAttributeValue,
  pathTo,
  qualifiedName,
  sameName,
} from "./tree.js";

export interface Step {
  /** Absent for `*`. */
  readonly name?: Name;
  /** Counted from 1. */
  readonly position?: number;
  readonly test?: Name & { readonly value: string };
}

export type Selector = { readonly steps: readonly Step[]; readonly bindings: Bindings } & (
  | { readonly kind: "element" | "namespaces" }
  | { readonly kind: "attribute"; readonly attribute: WrittenName }
);

/** Clause 8: a prefix that is not bound gets 400, and a step that is not understood gets 404. */
export class BadSelector extends Error {
  constructor(
    readonly status: 400 | 404,
    message: string,
  ) {
    super(message);
  }
}

const NC_NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.·-]*`;
const QNAME = `(?:${NC_NAME}:)?${NC_NAME}`;
const STEP = new RegExp(String.raw`^(\*|${QNAME})(?:\[(\d+)\])?(?:\[@(${QNAME})=("[^"]*"|'[^']*')\])?$`, "u");
const ATTRIBUTE = new RegExp(`^@(${QNAME})$`, "u");
const XMLNS_PART = new RegExp(String.raw`^\s*xmlns\((${NC_NAME})\s*=\s*(.+)\)$`, "su");
const WHOLE_NC_NAME = new RegExp(`^${NC_NAME}$`, "u");

export const isNcName = (text: string): boolean => WHOLE_NC_NAME.test(text);

/** The xmlns() parts of an XPointer. Parentheses nest, `^` escapes, and other schemes are ignored. */
function parseBindings(query: string): Bindings {
  const bindings = new Map<string, string>();
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of query.matchAll(/\^.|[()]/g)) {
    if (mark === "(") depth++;
    if (mark !== ")" || depth === 0 || --depth > 0) continue;
    const part = XMLNS_PART.exec(query.slice(start, index + 1));
    if (part) bindings.set(part[1], part[2].replace(/\^([()^])/g, "$1"));
    start = index + 1;
  }
  return bindings.set("xml", "http://www.w3.org/XML/1998/namespace");
}

/** Splits at each slash that is outside quotes. */
function splitSteps(text: string): string[] {
  const steps = [""];
  for (const [token] of text.matchAll(/"[^"]*"|'[^']*'|./gs)) {
    if (token === "/") steps.push("");
    else steps[steps.length - 1] += token;
  }
  return steps;
}

/** Both texts have been percent-decoded. An element with no prefix is in `defaultNamespace`. */
export function parseSelector(text: string, query: string, defaultNamespace: string): Selector {
  const bindings = parseBindings(query);
  const expand = (name: string, unprefixed: string): WrittenName => {
    if (!name.includes(":")) return { prefix: "", local: name, namespace: unprefixed };
    const [prefix, local] = name.split(":");
    const namespace = bindings.get(prefix);
    if (namespace !== undefined) return { prefix, local, namespace };
    throw new BadSelector(400, `the query has no xmlns() for the prefix ${quote(prefix)}`);
  };
  const parseStep = (step: string): Step => {
    const [, name, position, tested, quoted]: (string | undefined)[] = STEP.exec(step) ?? [];
    const value = quoted === undefined ? "" : parseAttributeValue(quoted);
    if (name === undefined || value === undefined)
      throw new BadSelector(404, `${quote(step)} is not a step of a node selector`);
    return {
      name: name === "*" ? undefined : expand(name, defaultNamespace),
      position: position === undefined ? undefined : Number(position),
      test: tested === undefined ? undefined : { ...expand(tested, ""), value },
    };
  };

  const parts = splitSteps(text);
  const last = parts.length > 1 ? parts[parts.length - 1] : "";
  const attribute = ATTRIBUTE.exec(last)?.[1];
  if (attribute === undefined && last !== "namespace::*")
    return { kind: "element", steps: parts.map(parseStep), bindings };
  const steps = parts.slice(0, -1).map(parseStep);
  if (attribute === undefined) return { kind: "namespaces", steps, bindings };
  return { kind: "attribute", steps, bindings, attribute: expand(attribute, "") };
}

export function withName(siblings: readonly Element[], name: Name | undefined): Element[] {
  return siblings.filter((sibling) => !name || sameName(sibling, name));
}

export function matching(siblings: readonly Element[], { name, position, test }: Step): Element[] {
  return withName(siblings, name)
    .filter((_, index) => position === undefined || index + 1 === position)
    .filter(
      ({ attributes }) => !test || attributes.some((it) => sameName(it, test) && it.value === test.value),
    );
}

/** Undefined unless every step selects exactly one element. */
export function selectElement(root: Element, steps: readonly Step[]): Element | undefined {
  let selected: Element | undefined;
  for (const step of steps) {
    const found = matching(selected?.children ?? [root], step);
    if (found.length !== 1) return undefined;
    [selected] = found;
  }
  return selected;
}

function predicateFor(element: Element): string {
  const namesakes = withName(element.parent?.children ?? [element], element);
  const id = attributeOf(element, "id");
  if (id !== undefined && namesakes.filter((each) => attributeOf(each, "id") === id).length === 1)
    return `[@id="${escapeMarkup(id)}"]`;
  return namesakes.length > 1 ? `[${namesakes.indexOf(element) + 1}]` : "";
}

/**
 * What follows a simservs document's URL to select `element`, with the document's own prefixes.
 * `lastStep` is added below the element, such as `@active`.
 */
export function selectorFor(element: Element, lastStep?: string): string {
  const bindings = new Map<string, string>();
  const steps = pathTo(element).map((each, depth) => {
    const { namespace, local } = each;
    let prefix = each.prefix || (namespace === SIMSERVS ? "" : "cp");
    if ((bindings.get(prefix) ?? namespace) !== namespace) prefix += String(depth);
    if (prefix) bindings.set(prefix, namespace);
    return qualifiedName({ prefix, local }) + predicateFor(each);
  });
  const path = [...steps, ...(lastStep === undefined ? [] : [lastStep])].map(pathSegment).join("/");
  const query = [...bindings]
    .map(([prefix, uri]) => `xmlns(${prefix}=${uri.replace(/[()^]/g, "^$&")})`)
    .join("");
  return `/~~/${path}${query && "?"}${encodeURI(query).replaceAll("#", "%23")}`;
}

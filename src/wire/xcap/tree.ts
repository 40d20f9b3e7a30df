// XML with the place of each element in its text, so that an edit can leave every other byte as it is.
import { SaxesParser } from "saxes";
import { RefusedError, SimstrapError, messageOf } from "../../core/errors.js";
import { LIMITS, overLimit } from "../../core/limits.js";
import { printable } from "../../core/text.js";
import { badXml } from "../xml/document.js";
import { SIMSERVS } from "./names.js";

/** Namespaces by prefix. The default namespace has the prefix "". */
export type Bindings = ReadonlyMap<string, string>;

export interface Name {
  readonly namespace: string;
  readonly local: string;
}

export interface WrittenName extends Name {
  readonly prefix: string;
}

export interface Attribute extends WrittenName {
  readonly value: string;
}

export interface Element extends WrittenName {
  readonly parent: Element | undefined;
  readonly declarations: Bindings;
  /** Without the namespace declarations. */
  readonly attributes: readonly Attribute[];
  readonly children: Element[];
  text: string;
  /** Offsets into the text. For `<a/>`, the last three are equal. */
  readonly start: number;
  readonly contentStart: number;
  contentEnd: number;
  end: number;
}

export interface XmlDocument {
  readonly text: string;
  readonly root: Element;
}

const XMLNS = "http://www.w3.org/2000/xmlns/";

/** `outerNamespace` resolves the prefixes that the text does not declare. A DOCTYPE is refused. */
export function parseTree(
  text: string,
  what: string,
  outerNamespace?: (prefix: string) => string | undefined,
): XmlDocument {
  // Some servers send a byte order mark or a blank line before the XML declaration.
  const skipped = text.length - text.trimStart().length;
  const parser = new SaxesParser({ xmlns: true, resolvePrefix: outerNamespace });
  const roots: Element[] = [];
  const open: Element[] = [];
  const tagEnd = (): number => skipped + parser.position;
  const tagStart = (): number => text.lastIndexOf("<", tagEnd() - 1);
  const addText = (more: string): void => {
    if (open.length > 0) open[open.length - 1].text += more;
  };
  parser.on("doctype", () => {
    throw badXml(what, "has a DOCTYPE, which is not allowed");
  });
  parser.on("opentag", ({ uri, local, prefix, ns, attributes }) => {
    if (open.length === LIMITS.protocolBodyNesting)
      throw overLimit(RefusedError, what, `${LIMITS.protocolBodyNesting} levels of nesting`);
    const element: Element = {
      namespace: uri,
      local,
      prefix,
      parent: open.at(-1),
      declarations: new Map(Object.entries(ns)),
      attributes: Object.values(attributes)
        .filter((each) => each.uri !== XMLNS)
        .map((each) => ({ namespace: each.uri, local: each.local, prefix: each.prefix, value: each.value })),
      children: [],
      text: "",
      start: tagStart(),
      contentStart: tagEnd(),
      contentEnd: tagEnd(),
      end: tagEnd(),
    };
    (element.parent?.children ?? roots).push(element);
    open.push(element);
  });
  parser.on("closetag", ({ isSelfClosing }) => {
    const element = open.pop();
    if (element && !isSelfClosing) [element.contentEnd, element.end] = [tagStart(), tagEnd()];
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  try {
    parser.write(text.slice(skipped)).close();
  } catch (error) {
    if (error instanceof SimstrapError) throw error;
    throw badXml(what, `is not well-formed XML: ${printable(messageOf(error))}`);
  }
  return { text, root: roots[0] };
}

/** A document whose root has no namespace is read as if simservs were its default namespace. */
export function parseDocument(text: string): XmlDocument {
  const document = parseTree(text, "the document");
  if (document.root.namespace !== "") return document;
  return parseTree(text, "the document", (prefix) => (prefix === "" ? SIMSERVS : undefined));
}

export const sameName = (a: Name, b: Name): boolean => a.local === b.local && a.namespace === b.namespace;

export const qualifiedName = ({ prefix, local }: Pick<WrittenName, "prefix" | "local">): string =>
  prefix ? `${prefix}:${local}` : local;

export const sourceOf = ({ text }: XmlDocument, { start, end }: Element): string => text.slice(start, end);

export function childNamed(parent: Element | undefined, name: Name): Element | undefined {
  return parent?.children.find((child) => sameName(child, name));
}

/** The value of an attribute that has no prefix. */
export function attributeOf(element: Element, local: string): string | undefined {
  return element.attributes.find((each) => sameName(each, { namespace: "", local }))?.value;
}

/** The root first, and `element` last. */
export function pathTo(element: Element | undefined): Element[] {
  return element ? [...pathTo(element.parent), element] : [];
}

/** The bindings that are in scope inside an element. */
export function bindingsAt(element: Element | undefined): Bindings {
  return new Map(
    pathTo(element).flatMap(({ declarations, prefix, namespace }) => [
      ...declarations,
      [prefix, namespace] as const,
    ]),
  );
}

/** What a quoted attribute value stands for. Undefined if it is not an AttValue of XML 1.0. */
export function parseAttributeValue(quoted: string): string | undefined {
  if (!/^(?:"[^"]*"|'[^']*')$/.test(quoted)) return undefined;
  try {
    return parseTree(`<a b=${quoted}/>`, "the value").root.attributes[0].value;
  } catch {
    return undefined;
  }
}

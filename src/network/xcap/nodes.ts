// GET, PUT and DELETE of the node that a selector names, RFC 4825 8.2 to 8.4. A change returns the new text.
import { codeOf, messageOf } from "../../core/errors.js";
import { Conflict, type ConflictKind } from "../../wire/xcap/conflict.js";
import {
  attributeSource,
  declarationsOf,
  extendStartTag,
  insertChild,
  removeAttribute,
  replaceElement,
  setAttribute,
} from "../../wire/xcap/edit.js";
import { type Selector, type Step, matching, selectElement, withName } from "../../wire/xcap/selector.js";
import {
  type Bindings,
  type Element,
  type Name,
  type XmlDocument,
  bindingsAt,
  parseAttributeValue,
  parseDocument,
  parseTree,
  qualifiedName,
  sameName,
  sourceOf,
} from "../../wire/xcap/tree.js";

export interface Written {
  readonly text: string;
  readonly created: boolean;
}

/** Runs a parser, and reports malformed XML as a conflict of this kind. */
export function parsedOr(kind: ConflictKind, parse: () => XmlDocument): XmlDocument {
  try {
    return parse();
  } catch (error) {
    throw codeOf(error) === "bad-xml" ? new Conflict(kind, messageOf(error)) : error;
  }
}

/** An attribute's name as the document writes it. */
function writtenName(element: Element, name: Name): string | undefined {
  const attribute = element.attributes.find((each) => sameName(each, name));
  return attribute && qualifiedName(attribute);
}

/** 8.3 and 10. Undefined if the selector names nothing, or more than one node. */
export function readNode(document: XmlDocument, selector: Selector): string | undefined {
  const element = selectElement(document.root, selector.steps);
  if (!element) return undefined;
  if (selector.kind === "attribute") {
    const name = writtenName(element, selector.attribute);
    return name && attributeSource(document, element, name);
  }
  if (selector.kind === "element") return sourceOf(document, element);
  return `<${qualifiedName(element)}${declarationsOf(bindingsAt(element))}/>`;
}

/** The body's one element. Phones leave prefixes undeclared, so one that only the query binds is declared on it. */
function fragmentFor(parent: Element | undefined, body: string, query: Bindings): string {
  const source = body.trim().replace(/^<\?xml\s[^>]*>\s*/, "");
  const inScope = bindingsAt(parent);
  const missing = new Map<string, string>();
  const fragment = parsedOr("not-xml-frag", () =>
    parseTree(source, "the element", (prefix) => {
      const fromQuery = query.get(prefix);
      if (!inScope.has(prefix) && fromQuery !== undefined) missing.set(prefix, fromQuery);
      return inScope.get(prefix) ?? fromQuery;
    }),
  );
  if (sourceOf(fragment, fragment.root) !== source)
    throw new Conflict("not-xml-frag", "the body holds more than one element's text");
  return extendStartTag(fragment, fragment.root, declarationsOf(missing));
}

/** 8.2.3: the offset for a new child, or undefined for the end of its parent. */
function insertionPoint(parent: Element, { name, position }: Step): number | undefined {
  const namesakes = withName(parent.children, name);
  if (position === undefined) return name && namesakes.at(-1)?.end;
  return position === 1 ? namesakes.at(0)?.start : namesakes.at(position - 2)?.end;
}

const noParent = (): Conflict =>
  new Conflict("no-parent", "the selector's parent is not exactly one element");

/** 8.2.3 and 8.2.4: a GET of the same URI must give what was put. */
function checkReadsBack(text: string, selector: Selector, source: string): void {
  const document = parsedOr("cannot-insert", () => parseDocument(text));
  if (readNode(document, selector) !== source)
    throw new Conflict("cannot-insert", "the selector would not select what the body holds");
}

function putElement(document: XmlDocument, selector: Selector, body: string): Written {
  const { steps, bindings } = selector;
  const last = steps[steps.length - 1];
  const parent = selectElement(document.root, steps.slice(0, -1));
  if (!parent && steps.length > 1) throw noParent();
  const source = fragmentFor(parent, body, bindings);
  const old = matching(parent?.children ?? [document.root], last).at(0);
  let text: string;
  if (old) text = replaceElement(document, old, source);
  else if (parent) text = insertChild(document, parent, source, insertionPoint(parent, last));
  else throw new Conflict("cannot-insert", "a document has only one root");
  if (old && !selectElement(document.root, steps))
    throw new Conflict("cannot-insert", "the selector selects more than one element");
  checkReadsBack(text, selector, source);
  return { text, created: !old };
}

function putAttribute(
  document: XmlDocument,
  selector: Selector & { kind: "attribute" },
  body: string,
): Written {
  const element = selectElement(document.root, selector.steps);
  if (!element) throw noParent();
  const quoted = body.trim();
  if (parseAttributeValue(quoted) === undefined)
    throw new Conflict("not-xml-att-value", "the body is not an XML attribute value in quotes");
  const { prefix, namespace } = selector.attribute;
  const old = writtenName(element, selector.attribute);
  const name = old ?? qualifiedName(selector.attribute);
  const needsDeclaring = !old && prefix !== "" && prefix !== "xml" && !bindingsAt(element).has(prefix);
  const text = needsDeclaring
    ? extendStartTag(document, element, `${declarationsOf(new Map([[prefix, namespace]]))} ${name}=${quoted}`)
    : setAttribute(document, element, name, quoted);
  checkReadsBack(text, selector, quoted);
  return { text, created: !old };
}

export function putNode(document: XmlDocument, selector: Selector, body: string): Written {
  return selector.kind === "attribute"
    ? putAttribute(document, selector, body)
    : putElement(document, selector, body);
}

/** 8.4. The selector must name a node that exists. */
export function deleteNode(document: XmlDocument, selector: Selector): string {
  const element = selectElement(document.root, selector.steps) as Element;
  if (selector.kind === "attribute")
    return removeAttribute(document, element, writtenName(element, selector.attribute) as string);
  if (!element.parent) throw new Conflict("schema-validation-error", "a document needs its root element");
  const text = replaceElement(document, element, "");
  const { root } = parsedOr("cannot-delete", () => parseDocument(text));
  if (selectElement(root, selector.steps))
    throw new Conflict("cannot-delete", "the selector would then select another element");
  return text;
}

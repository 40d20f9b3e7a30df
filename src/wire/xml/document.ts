import { createRequire } from "node:module";
import type * as Saxes from "saxes";
import { fromUtf8 } from "../../core/bytes.js";
import { RefusedError, SimstrapError, messageOf } from "../../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../../core/limits.js";
import { traceHint } from "../../core/option-names.js";
import { printable } from "../../core/text.js";

// Required rather than imported: Node scans an imported CommonJS file for its exports, which slows start-up.
const require = createRequire(import.meta.url);
let saxes: typeof Saxes | undefined;

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** Elements and attributes go by their local names. */
export interface XmlElement {
  readonly name: string;
  readonly namespace: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: XmlElement[];
  text: string;
}

export function badXml(what: string, cause: string): RefusedError {
  return new RefusedError("bad-xml", `${what} ${cause}`, { hint: traceHint("the message") });
}

/** The root of a protocol body. `what` names the document in errors. A DOCTYPE is refused. */
export function parseXml(body: Uint8Array, what: string): XmlElement {
  if (body.length > LIMITS.protocolBodyBytes)
    throw overLimit(RefusedError, what, sizeText(LIMITS.protocolBodyBytes));
  const roots: XmlElement[] = [];
  const open: XmlElement[] = [];
  const addText = (text: string): void => {
    if (open.length > 0) open[open.length - 1].text += text;
  };
  saxes ??= require("saxes") as typeof Saxes;
  const parser = new saxes.SaxesParser({ xmlns: true });
  parser.on("doctype", () => {
    throw badXml(what, "has a DOCTYPE, which is not allowed");
  });
  parser.on("opentag", (tag) => {
    if (open.length === LIMITS.protocolBodyNesting) {
      throw overLimit(RefusedError, what, `${LIMITS.protocolBodyNesting} levels of nesting`);
    }
    const attributes = new Map(Object.values(tag.attributes).map(({ local, value }) => [local, value]));
    const element = { name: tag.local, namespace: tag.uri, attributes, children: [], text: "" };
    (open.at(-1)?.children ?? roots).push(element);
    open.push(element);
  });
  parser.on("closetag", () => open.pop());
  parser.on("text", addText);
  parser.on("cdata", addText);
  try {
    parser.write(fromUtf8(body).trimStart()).close();
  } catch (error) {
    throw error instanceof SimstrapError
      ? error
      : badXml(what, `is not well-formed XML: ${printable(messageOf(error))}`);
  }
  return roots[0];
}

export function child(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element?.children.find((candidate) => candidate.name === name);
}

export function childText(element: XmlElement | undefined, name: string): string | undefined {
  return child(element, name)?.text.trim();
}

// What a PUT or a DELETE makes of a document, with the checks of RFC 4825 8.2.2 and 8.2.5.
import { isUtf8 } from "node:buffer";
import { toBuffer } from "../../core/bytes.js";
import { LIMITS, sizeText } from "../../core/limits.js";
import { Conflict } from "../../wire/xcap/conflict.js";
import type { Selector } from "../../wire/xcap/selector.js";
import { type XmlDocument, parseDocument, parseTree } from "../../wire/xcap/tree.js";
import { type Written, deleteNode, parsedOr, putNode } from "./nodes.js";
import { schemaFaults } from "./schema.js";

function textOf(body: Uint8Array): string {
  const text = toBuffer(body).toString("utf8");
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)/.exec(text)?.[1] ?? "utf-8";
  if (isUtf8(body) && /^(utf-?8|us-ascii)$/i.test(declared)) return text;
  throw new Conflict("not-utf-8", "the body is not in UTF-8");
}

/** A stored document may already break the schemas. Only a new fault is refused, so that it can still be edited. */
function checkEdit(before: XmlDocument, text: string): void {
  const limit = LIMITS.protocolBodyBytes;
  if (Buffer.byteLength(text) > limit)
    throw new Conflict("constraint-failure", `the document would be over the limit of ${sizeText(limit)}`);
  const known = schemaFaults(before.root).map(({ message }) => message);
  for (const fault of schemaFaults(parseDocument(text).root)) {
    const at = known.indexOf(fault.message);
    if (at === -1) throw fault;
    known.splice(at, 1);
  }
}

function putDocument(stored: string | undefined, text: string): Written {
  const { root } = parsedOr("not-well-formed", () => parseTree(text, "the document"));
  // Scripts store a `simservs` with no namespace, to which no schema applies.
  const unchecked = text === stored || (root.namespace === "" && root.local === "simservs");
  const fault = unchecked ? undefined : schemaFaults(root).at(0);
  if (fault) throw fault;
  return { text, created: stored === undefined };
}

export function afterPut(
  stored: string | undefined,
  selector: Selector | undefined,
  body: Uint8Array,
): Written {
  if (!selector) return putDocument(stored, textOf(body));
  if (stored === undefined) throw new Conflict("no-parent", "the document has been deleted");
  const document = parseDocument(stored);
  const written = putNode(document, selector, textOf(body));
  checkEdit(document, written.text);
  return written;
}

export function afterDelete(stored: string, selector: Selector): string {
  const document = parseDocument(stored);
  const text = deleteNode(document, selector);
  checkEdit(document, text);
  return text;
}

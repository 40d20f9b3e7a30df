// Detailed conflict reports, RFC 4825 11.
import { markup } from "../../html/markup.js";
import { XML_DECLARATION } from "../xml/document.js";
import { XCAP_ERROR } from "./names.js";
import { attributeOf, parseTree, sameName } from "./tree.js";

export type ConflictKind =
  | "cannot-delete"
  | "cannot-insert"
  | "constraint-failure"
  | "no-parent"
  | "not-utf-8"
  | "not-well-formed"
  | "not-xml-att-value"
  | "not-xml-frag"
  | "schema-validation-error"
  | "uniqueness-failure";

/** Why a change is refused with 409. The message is the report's phrase, which some phones display. */
export class Conflict extends Error {
  constructor(
    readonly kind: ConflictKind,
    phrase: string,
    /** For a uniqueness failure: the node selector of the value that is not unique. */
    readonly field?: string,
  ) {
    super(phrase);
  }
}

export function formatConflict({ kind, message, field }: Conflict): string {
  const report =
    field === undefined
      ? markup`<${kind} phrase="${message}"/>`
      : markup`<${kind} phrase="${message}"><exists field="${field}"/></${kind}>`;
  return XML_DECLARATION + String(markup`<xcap-error xmlns="${XCAP_ERROR}">${report}</xcap-error>\n`);
}

/** Undefined if the text is not a report. */
export function parseConflict(text: string): { kind: string; phrase?: string } | undefined {
  try {
    const { root } = parseTree(text, "the report");
    const report = sameName(root, { namespace: XCAP_ERROR, local: "xcap-error" }) && root.children.at(0);
    return report ? { kind: report.local, phrase: attributeOf(report, "phrase") } : undefined;
  } catch {
    return undefined;
  }
}

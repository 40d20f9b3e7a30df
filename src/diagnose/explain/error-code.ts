import { ERRORS } from "../../core/error-catalogue/index.js";
import { type Explanation, rows } from "./explanation.js";

/** A terminal cannot follow a link, so it is given the page. */
function withoutLinks(text: string): string {
  return text.replace(/\[([^\]]+)\]\(([^)#]+)[^)]*\)/g, '"$1" in docs/$2');
}

export function explainErrorCode(code: string): Explanation | undefined {
  const entry = ERRORS.get(code);
  if (!entry) return undefined;
  const fields = rows({
    code: ["code", code],
    exitStatus: ["exit status", entry.exit.join(", ")],
    cause: ["cause", withoutLinks(entry.cause)],
    fix: ["fix", withoutLinks(entry.fix)],
  });
  return { kind: "error", title: "An error code of simstrap", fields, findings: [] };
}

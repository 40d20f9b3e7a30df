// The manual's table of error codes is the only one, and it ships with the package.
import { readFileSync } from "node:fs";
import { type Explanation, rows } from "./explanation.js";

const MANUAL = new URL("../../../docs/troubleshooting.md", import.meta.url);

/** A terminal cannot follow a link, so it is given the page. */
function withoutLinks(text: string): string {
  return text.replace(
    /\[([^\]]+)\]\(([^)#]*)[^)]*\)/g,
    (_, label: string, page: string) => `"${label}" in docs/${page || "troubleshooting.md"}`,
  );
}

export function explainErrorCode(code: string): Explanation | undefined {
  for (const line of readFileSync(MANUAL, "utf8").split("\n")) {
    const [, name, status, cause, fix] = line.split("|").map((cell) => cell.trim());
    if (name !== `\`${code}\`` || !/^\d/.test(status)) continue;
    const fields = rows({
      code: ["code", code],
      exitStatus: ["exit status", status],
      cause: ["cause", withoutLinks(cause)],
      fix: ["fix", withoutLinks(fix)],
    });
    return { kind: "error", title: "An error code of simstrap", fields, findings: [] };
  }
  return undefined;
}

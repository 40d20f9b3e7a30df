import type { z } from "zod";
import { InputError } from "../../core/errors.js";
import { printable } from "../../core/text.js";
import { type LabConfig, labSchema } from "./schema.js";

export type Path = readonly PropertyKey[];

const pathText = (path: Path): string =>
  path
    .map((key, i) => (typeof key === "number" ? `[${key}]` : `${i > 0 ? "." : ""}${printable(String(key))}`))
    .join("");

const MAX_MISTAKES = 100;

/** `lines` may be only the first of `count` mistakes. */
export function mistakes(lines: readonly string[], count = lines.length): InputError {
  const rest = count > MAX_MISTAKES ? [`and ${count - MAX_MISTAKES} more`] : [];
  return new InputError("bad-config", [...lines.slice(0, MAX_MISTAKES), ...rest].join("\n"), {
    hint: "docs/reference/settings.md describes each setting.",
  });
}

/** Each mistake with the path of the setting. Values are left out, since some are keys. */
function findings(issue: z.core.$ZodIssue): { path: Path; text: string }[] {
  if (issue.code === "unrecognized_keys")
    return issue.keys.map((key) => ({ path: [...issue.path, key], text: "no such setting" }));
  const text = issue.message
    .replace(/^Invalid (input|option): /, "")
    .replace(/.*received undefined$/, "it is missing");
  return [{ path: issue.path, text }];
}

export function check(value: unknown, place: (path: Path) => string): LabConfig {
  const result = labSchema.safeParse(value ?? {});
  if (result.success) return result.data;
  const found = result.error.issues.flatMap(findings);
  throw mistakes(
    found
      .slice(0, MAX_MISTAKES)
      .map(({ path, text }) => `${place(path)}: ${pathText(path) || "the top level"}: ${text}`),
    found.length,
  );
}

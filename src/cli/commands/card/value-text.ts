// A file's value as text. What `card read` prints, `card write` takes.
import { InputError } from "../../../core/errors.js";
import { printable } from "../../../core/text.js";
import type { FileContent } from "../../../me/files/values.js";
import { toJson } from "../../runtime/output.js";

const LOOKS_LIKE_JSON = /^\s*([[{"]|null\s*$)/;

/** The values that a text may mean, the likeliest first. Digits may be a number, or text such as an IMSI. */
export function valuesIn(text: string): unknown[] {
  try {
    const value: unknown = JSON.parse(text);
    return LOOKS_LIKE_JSON.test(text) ? [value] : [text, value];
  } catch {
    if (!LOOKS_LIKE_JSON.test(text)) return [text];
    throw new InputError("bad-file-value", "the value starts as JSON does, but is not JSON", {
      hint: `Put names and text in double quotes, and the whole in single ones: '{"name": "Lab"}'.`,
    });
  }
}

function valueText(value: unknown): string {
  const isBare = typeof value === "string" && value !== "" && !LOOKS_LIKE_JSON.test(value);
  return isBare && printable(value) === value ? value : toJson(value);
}

/** Records stand one to a line, without the blank ones at the end. */
export function contentLines({ value, hex, records, record }: FileContent): string[] {
  if (!records || record !== undefined) return [valueText(value === undefined ? hex : value)];
  const all = (value ?? records) as readonly unknown[];
  const used = all.slice(0, all.findLastIndex((item) => item !== null) + 1);
  if (used.length === 0) return ["[]"];
  return ["[", ...used.map((item, i) => `  ${toJson(item)}${i < used.length - 1 ? "," : ""}`), "]"];
}

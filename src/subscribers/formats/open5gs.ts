// Open5GS's subscribers, from mongoexport or pasted from a MongoDB shell.
import { LIMITS, sizeText } from "../../core/limits.js";
import { tryJson } from "../json.js";
import { type Findings, type Format, SettingsRow, fieldNamed } from "../row.js";

const STRING = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'`;
const COMMENT = String.raw`//.*|/\*.*|#.*`;

/** Each outermost `{...}`, whether the documents stand one to a line, in an array, or between prompts. */
function* documents(text: string): Generator<{ line: number; source: string }> {
  const tokens = new RegExp(String.raw`${STRING}|${COMMENT}|\bdb\.\w.*|[{}\n]`, "g");
  let [depth, line, start, startLine] = [0, 1, 0, 1];
  for (let token; (token = tokens.exec(text));) {
    const { 0: mark, index } = token;
    if (mark === "\n") line++;
    else if (mark === "}" && depth > 0 && --depth === 0) {
      yield { line: startLine, source: text.slice(start, index + 1) };
    } else if (mark === "{") {
      // A line that was cut short must not swallow the documents after it.
      if (depth > 0 && line === startLine + 1 && text[index - 1] === "\n" && !/[,:[]/.test(text[index - 2])) {
        yield { line: startLine, source: text.slice(start, index) };
        depth = 0;
      }
      if (depth++ === 0) [start, startLine] = [index, line];
    }
  }
  if (depth > 0) yield { line: startLine, source: text.slice(start) };
}

const SHELL_TOKEN = new RegExp(String.raw`${STRING}|${COMMENT}|(?:new )?[\w$.+-]+\(?|\)|,(?=\s*[}\]])`, "g");

/** The shell's notation as JSON. Every bare word becomes text, and a call such as `Long(97)` becomes an array. */
function shellToJson(source: string): string {
  return source
    .replace(/[“”]/g, '"')
    .replace(/[‘’]/g, "'")
    .replaceAll("\u00a0", " ")
    .replace(SHELL_TOKEN, (token) => {
      if (token.startsWith('"') || token === "null") return token;
      if (token.startsWith("'")) return JSON.stringify(token.slice(1, -1));
      if (/^[,/#]/.test(token)) return "";
      if (token === ")") return "]";
      return token.endsWith("(") ? "[" : `"${token}"`;
    });
}

/** A value's text, out of any wrapper such as `{"$numberLong": "97"}`. */
function textOf(value: unknown): string | undefined {
  const inner: unknown[] = typeof value === "object" && value !== null ? Object.values(value) : [value ?? ""];
  const [only] = inner;
  return inner.length === 1 && (typeof only === "string" || typeof only === "number")
    ? String(only)
    : undefined;
}

function addMembers(object: object, row: SettingsRow, findings: Findings, inSecurity = false): void {
  for (const [name, value] of Object.entries(object) as [string, unknown][]) {
    if (!inSecurity && /^\s*security\s*$/i.test(name) && typeof value === "object" && value !== null) {
      addMembers(value, row, findings, true);
    }
    const field = fieldNamed(name);
    if (!field) continue;
    // Open5GS keeps a list of numbers, which may be empty. The first is the subscriber's main one.
    const text = field === "msisdn" ? (textOf([value].flat().at(0)) ?? "") : textOf(value);
    if (text === undefined) findings.problem(row.line, name, "it needs a single value");
    else row.set(field === "sqn" && inSecurity ? "sqnDecimal" : field, name, text, row.line);
  }
}

function read(text: string, findings: Findings): void {
  let lastLine = 1;
  for (const { line, source } of documents(text)) {
    lastLine = line;
    if (source.length > LIMITS.cardFileBytes) {
      const limit = sizeText(LIMITS.cardFileBytes);
      findings.problem(
        line,
        undefined,
        `the document that starts here is cut short or is over the limit of ${limit}`,
      );
      continue;
    }
    const document = tryJson(source) ?? tryJson(shellToJson(source));
    if (document) {
      const row = new SettingsRow(line, findings);
      addMembers(document, row, findings);
      findings.add(row);
    } else findings.problem(line, undefined, "the document that starts here is cut short or is not JSON");
  }
  if (/Type "it" for more\s*(\S*>\s*)?$/.test(text.slice(-200))) {
    findings.warn(lastLine, "the shell had more subscribers to show; mongoexport writes them all");
  }
}

export const open5gs: Format = {
  name: "open5gs",
  recognise: (head) =>
    head.some((line) => /^[\s[]*\{/.test(line)) && head.some((line) => /\bsecurity\W?\s*:/i.test(line))
      ? read
      : undefined,
};

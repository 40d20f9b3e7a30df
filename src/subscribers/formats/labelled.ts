// Files that label their values, in any notation. One finder reads them all.
import { numberedLines } from "../../io/user-text.js";
import { isDrawn, readDrawn } from "../labelled/drawn.js";
import { Finder } from "../labelled/finder.js";
import { readLiterals } from "../labelled/literals.js";
import { readSql } from "../labelled/sql.js";
import { readYaml } from "../labelled/yaml.js";
import { fieldNamed } from "../names.js";
import type { Findings, Format, Reader } from "../row.js";

function through(parse: (text: string, finder: Finder, findings: Findings) => Promise<void> | void): Reader {
  return async (text, findings) => {
    const finder = new Finder(findings);
    await parse(text, finder, findings);
    const product = finder.finish();
    if (product !== undefined) findings.writtenBy(product);
  };
}

const STATEMENT =
  /^\s*(?:\S+[>#] |MariaDB \S+ )?(?:(?:insert|replace)(?: \w+){0,2} into\b|create table\b|copy \S+ .*from stdin)/i;
const LABEL = /(?<![\w.-])([a-z][\w.-]{0,60})\\?["'”’]?[ \t\u00a0]{0,40}[:=]/gi;
const IMSI_AS_NAME = /imsi-?\d{14}|\d{14}["']?:/i;
const YAML_LINE = /^\s*(?:- +\{|(?:- +)?["']?[\w. -]+["']?\s*:(?:\s[^,;{]*(?:#.*)?)?$)/;

/** The first line that labels an IMSI, in a text that also labels a key, and whether a brace is open there. */
function firstIdentity(text: string): { line: string; inBraces: boolean } | undefined {
  let found: { line: string; inBraces: boolean } | undefined;
  let [depth, hasKey] = [0, false];
  for (const [, line] of numberedLines(text)) {
    if (!/[:={}]/.test(line) || /^\s*(?:#|\/\/)/.test(line)) continue;
    if (!found && IMSI_AS_NAME.test(line)) found = { line, inBraces: depth > 0 };
    for (const [, name] of line.matchAll(LABEL)) {
      const field = fieldNamed(name);
      if (field === "imsi" || /^msin$/i.test(name)) found ??= { line, inBraces: depth > 0 };
      hasKey ||= field === "k" || field === "opType";
      if (found && hasKey) return found;
    }
    for (const char of line) depth += Number(char === "{") - Number(char === "}");
  }
  return undefined;
}

function isYaml(text: string): boolean {
  const identity = firstIdentity(text);
  return identity !== undefined && !identity.inBraces && YAML_LINE.test(identity.line.slice(0, 500));
}

export const sql: Format = {
  name: "sql",
  isLabelled: true,
  recognise: (head) => (head.some((line) => STATEMENT.test(line)) ? through(readSql) : undefined),
};

export const drawnTable: Format = {
  name: "table",
  isLabelled: true,
  recognise: (head) => (isDrawn(head) ? through(readDrawn) : undefined),
};

export const yaml: Format = {
  name: "yaml",
  isLabelled: true,
  recognise: (_, text) => (isYaml(text) ? through(readYaml) : undefined),
};

export const literals: Format = {
  name: "labelled",
  isLabelled: true,
  recognise: (_, text) => (firstIdentity(text) ? through(readLiterals) : undefined),
};

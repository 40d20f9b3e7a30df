import { isUtf8 } from "node:buffer";
import { type Document, LineCounter, isMap, isNode, isScalar, parseDocument, visit } from "yaml";
import type { z } from "zod";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { printable } from "../../core/text.js";
import { decodeUserText, readUserFile, withoutPasteMarks } from "../../io/user-text.js";
import { type LabConfig, labSchema } from "./schema.js";
import { expandAliases, repeatedKeys } from "./yaml.js";

type Path = readonly PropertyKey[];

const pathText = (path: Path): string =>
  path
    .map((key, i) => (typeof key === "number" ? `[${key}]` : `${i > 0 ? "." : ""}${printable(String(key))}`))
    .join("");

const MAX_MISTAKES = 100;

/** `lines` may be only the first of `count` mistakes. */
function mistakes(lines: readonly string[], count = lines.length): InputError {
  const rest = count > MAX_MISTAKES ? [`and ${count - MAX_MISTAKES} more`] : [];
  return new InputError("bad-config", [...lines.slice(0, MAX_MISTAKES), ...rest].join("\n"), {
    hint: "docs/lab.md describes each setting.",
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

function check(value: unknown, place: (path: Path) => string): LabConfig {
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

/** The YAML syntax errors, with their offsets. The parser's messages can quote secrets, so only the kind is given. */
function syntaxFaults(text: string, { errors }: Document): [number, string][] {
  if (errors.length === 0) return [];
  const blank = text.search(/(?<=^ *|:)\u00a0/m);
  if (blank !== -1) return [[blank, "a no-break space in place of a space"]];
  return errors.slice(0, 10).map(({ pos, code }) => [pos[0], code.toLowerCase().replaceAll("_", " ")]);
}

/** Reads a YAML file, or checks an object of the same shape. Its mistakes are reported together. */
export async function readConfig(source: string | object = {}): Promise<LabConfig> {
  if (typeof source !== "string") return check(source, () => "the configuration");
  const bytes = await readUserFile(source, {
    what: "the lab's configuration",
    limitBytes: LIMITS.cardFileBytes,
  });
  const text = withoutPasteMarks(decodeUserText(bytes));
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    schema: "failsafe",
    merge: true,
    uniqueKeys: false,
    lineCounter,
    prettyErrors: false,
  });
  const at = (offset: number): string => `${source}, line ${lineCounter.linePos(offset).line}`;
  const broken = syntaxFaults(text, document).map(
    ([offset, fault]) => `${at(offset)}: not valid YAML (${fault})`,
  );
  for (const [offset, fault] of repeatedKeys(document)) broken.push(`${at(offset)}: ${fault}`);

  // UTF-16 has zero bytes. A code page can only be guessed: harmless in a comment, but not in a password or a path.
  const guessed = !isUtf8(bytes) && !bytes.includes(0);
  visit(document, {
    Scalar(role, node) {
      if (guessed && /\P{ASCII}/u.test(String(node.value)))
        broken.push(
          `${at(node.range?.[0] ?? 0)}: its letters are in an unknown code page; save the file as UTF-8`,
        );
      // The failsafe schema would read YAML's other ways to write nothing as text.
      if (role !== "key" && node.type === "PLAIN" && /^(~|null|Null|NULL)$/.test(String(node.value)))
        node.value = "";
    },
  });
  if (broken.length > 0) throw mistakes(broken);
  const badAlias = expandAliases(document);
  if (badAlias) throw mistakes([`${at(badAlias[0])}: ${badAlias[1]}`]);

  const offsetOf = (path: Path): number => {
    if (path.length === 0) return 0;
    const parent = document.getIn(path.slice(0, -1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
      : document.getIn(path, true);
    return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(path.slice(0, -1));
  };
  let value: unknown;
  try {
    value = document.toJS();
  } catch {
    throw mistakes([`${source}: what follows << must be a map, or a list of maps`]);
  }
  return check(value || {}, (path) => at(offsetOf(path)));
}

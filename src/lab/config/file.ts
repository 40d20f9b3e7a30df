import { isUtf8 } from "node:buffer";
import { type Document, LineCounter, isMap, isNode, isScalar, parseDocument, visit } from "yaml";
import { LIMITS } from "../../core/limits.js";
import { decodeUserText, readUserFile, withoutPasteMarks } from "../../io/user-text.js";
import { type Path, check, mistakes } from "./check.js";
import type { LabConfig } from "./schema.js";
import { expandAliases, repeatedKeys } from "./yaml.js";

/** The YAML syntax errors, with their offsets. The parser's messages can quote secrets, so only the kind is given. */
function syntaxFaults(text: string, { errors }: Document): [number, string][] {
  if (errors.length === 0) return [];
  const blank = text.search(/(?<=^ *|:)\u00a0/m);
  if (blank !== -1) return [[blank, "a no-break space in place of a space"]];
  return errors.slice(0, 10).map(({ pos, code }) => [pos[0], code.toLowerCase().replaceAll("_", " ")]);
}

export async function readConfigFile(source: string): Promise<LabConfig> {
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

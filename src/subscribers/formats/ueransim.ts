// UERANSIM's ue.yaml.
import { LIMITS, sizeText } from "../../core/limits.js";
import { type Findings, type Format, SettingsRow, fieldNamed } from "../row.js";

async function read(text: string, findings: Findings): Promise<void> {
  // A large file is not parsed: ue.yaml describes one handset, and the parser needs many times its size in memory.
  if (text.length > LIMITS.cardFileBytes) {
    return findings.problem(1, undefined, `YAML is over the limit of ${sizeText(LIMITS.cardFileBytes)}`);
  }
  const { LineCounter, isAlias, isMap, isScalar, parseAllDocuments } = await import("yaml");
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  // The failsafe schema keeps scalars as text: as a number, the MNC 01 would lose a digit.
  const options = { schema: "failsafe", lineCounter, prettyErrors: false, uniqueKeys: false } as const;
  const spaced = text.replaceAll("\u00a0", " ").replace(/^\t+/gm, (tabs) => "  ".repeat(tabs.length));
  for (const document of parseAllDocuments(spaced, options)) {
    // The library's own message may quote a key.
    for (const { pos, code } of document.errors.slice(0, 1)) {
      findings.problem(
        lineAt(pos[0]),
        undefined,
        `it is not YAML (${code.toLowerCase().replaceAll("_", " ")})`,
      );
    }
    if (document.errors.length > 0 || !isMap(document.contents)) continue;
    const row = new SettingsRow(lineAt(document.contents.range[0]), findings);
    Object.assign(row.names, { imsi: "supi", k: "key", opOrOpc: "op" });
    for (const { key, value } of document.contents.items) {
      if (!isScalar(key)) continue;
      const [name, line] = [String(key.value), lineAt(key.range[0])];
      const field = fieldNamed(name);
      const node = isAlias(value) ? value.resolve(document) : value;
      if (!field || node === null) continue;
      if (!isScalar(node)) findings.problem(line, name, "it needs a single value");
      else if (!/^(~|null)$/i.test(String(node.value))) {
        row.set(field === "op" ? "opOrOpc" : field, name, String(node.value), line);
      }
    }
    findings.add(row);
  }
}

export const ueransim: Format = {
  name: "ueransim",
  recognise: (head) =>
    head.some((line) => /^\s*["']?(supi|op_?type)["']?\s*:/i.test(line)) ? read : undefined,
};

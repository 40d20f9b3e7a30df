// Writes docs/reference/settings.md from the types of the lab's settings. With --check, it only says if the page is stale.
import { readFileSync } from "node:fs";
import ts from "typescript";
import { FAULTS } from "../dist/lab/faults/catalogue.js";
import { plain, writePage } from "./generated-page.js";

const INTRODUCTION = `# The lab's settings

\`simstrap lab --config FILE\` takes these in YAML, and \`startLab\` as an object. \`npm run docs\` makes this page from their types.
A setting with a \`?\` is optional. Paths start at the file's own folder, and a flag overrides its setting. A section may be empty, but a value may not.
`;

const interfaces = ["settings", "sections"].flatMap((name) => {
  const text = readFileSync(new URL(`../src/lab/config/${name}.ts`, import.meta.url), "utf8");
  return ts
    .createSourceFile(name, text, ts.ScriptTarget.Latest, true)
    .statements.filter(ts.isInterfaceDeclaration);
});
const names = interfaces.map(({ name }) => name.text);
const oneLine = (text) => text.replace(/\s+/g, " ");
const commentOf = (node) => plain(oneLine(node.jsDoc?.[0].comment ?? ""));
const link = (name) => `[${name}](#${name.toLowerCase()})`;

function setting(member) {
  const declaration = oneLine(member.getText()).replace(/;$|readonly /g, "");
  const parts = names.filter((name) => new RegExp(`\\b${name}\\b`).test(member.type.getText()));
  const see = parts.length > 0 ? `See ${parts.map(link).join(", ")}.` : "";
  return `${["-", `\`${declaration}\``, commentOf(member), see].filter(Boolean).join(" ")}\n`;
}

function section(node) {
  const base = node.heritageClauses?.[0].types[0].expression.text;
  const about = [commentOf(node), base && `It also has the settings of ${link(base)}.`]
    .filter(Boolean)
    .join(" ");
  return `## ${node.name.text}\n\n${about && `${about}\n\n`}${node.members.map(setting).join("")}`;
}

const faults = `## Faults

\`--fault NAME\` makes the lab misbehave, to test a client. The \`naf-\` faults apply to the NAFs and the PKI portal, and not to the proxy.
\`bsf-old-sqn\` and \`bsf-zero-in-res\` need the subscriber's keys in the lab's own file.

${Object.entries(FAULTS)
  .map(([name, { does }]) => `- \`${name}\`: ${plain(does)}.\n`)
  .join("")}`;

writePage(
  "settings.md",
  INTRODUCTION,
  [...interfaces.map(section), faults].join("\n"),
  process.argv.includes("--check"),
);

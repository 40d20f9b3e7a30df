// Writes docs/reference/conformance-cases.md from the built suites. With --check, it only says if the page is stale.
import { existsSync, readdirSync } from "node:fs";
import { plain, writePage } from "./generated-page.js";

const INTRODUCTION = `# Conformance cases

Every case of [the conformance suites](conformance.md). \`npm run docs\` makes this page from \`src/conformance/\`.
`;
const ORDER = ["card", "bsf", "naf", "ut", "key-center", "ue", "vectors"];

const row = (cells) => `| ${cells.join(" | ")} |\n`;

async function section(folder) {
  const exported = Object.values(await import(`../dist/conformance/${folder}/suite.js`));
  const { name, cases } = exported.find((value) => value?.name === folder && value.cases);
  const rows = cases.map(({ id, level, title, clause, needs = [], destructive }) => {
    const wanted = [...(destructive ? ["`--destructive`"] : []), ...needs.map((need) => plain(need.name))];
    return row([`\`${id}\``, level, plain(title), clause, wanted.join(", ")]);
  });
  const head = row(["Case", "Level", "Requirement", "Clause", "Needs"]) + row(Array(5).fill("---"));
  return `## Cases of \`${name}\`\n\n${head}${rows.join("")}`;
}

const source = new URL("../src/conformance/", import.meta.url);
const folders = readdirSync(source).filter((name) => existsSync(new URL(`${name}/suite.ts`, source)));
folders.sort((a, b) => ORDER.indexOf(a) - ORDER.indexOf(b));
const sections = await Promise.all(folders.map(section));
writePage("conformance-cases.md", INTRODUCTION, sections.join("\n"), process.argv.includes("--check"));

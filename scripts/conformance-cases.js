// Writes the list of cases in docs/conformance.md from the built suites. With --check, it only says if the list is stale.
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";

const PAGE = new URL("../docs/conformance.md", import.meta.url);
const LIST = /(?<=<!-- prettier-ignore-start -->\n)[^]*(?=<!-- prettier-ignore-end -->)/;
const ORDER = ["card", "bsf", "naf", "ut", "key-center", "ue", "vectors"];

const cell = (text) => text.replace(/[\\|*_<]/g, "\\$&");
const row = (cells) => `| ${cells.join(" | ")} |\n`;

async function section(folder) {
  const exported = Object.values(await import(`../dist/conformance/${folder}/suite.js`));
  const { name, cases } = exported.find((value) => value?.name === folder && value.cases);
  const rows = cases.map(({ id, level, title, clause, needs = [], destructive }) => {
    const wanted = [...(destructive ? ["`--destructive`"] : []), ...needs.map((need) => cell(need.name))];
    return row([`\`${id}\``, level, cell(title), clause, wanted.join(", ")]);
  });
  const head = row(["Case", "Level", "Requirement", "Clause", "Needs"]) + row(Array(5).fill("---"));
  return `\n### Cases of \`${name}\`\n\n${head}${rows.join("")}`;
}

const source = new URL("../src/conformance/", import.meta.url);
const folders = readdirSync(source).filter((name) => existsSync(new URL(`${name}/suite.ts`, source)));
folders.sort((a, b) => ORDER.indexOf(a) - ORDER.indexOf(b));
const list = `${(await Promise.all(folders.map(section))).join("")}\n`;
const page = readFileSync(PAGE, "utf8");

if (!process.argv.includes("--check")) {
  writeFileSync(
    PAGE,
    page.replace(LIST, () => list),
  );
} else if (LIST.exec(page)?.[0] !== list) {
  console.error("The list of cases in docs/conformance.md is stale: run npm run docs");
  process.exitCode = 1;
}

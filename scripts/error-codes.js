// Writes docs/reference/errors.md from the catalogue of errors. With --check, it only says whether the page is stale.
import { writePage } from "./generated-page.js";
import { ERROR_AREAS } from "#dist/core/error-catalogue/index.js";

const INTRODUCTION = `# Error codes

<!-- Generated from src/core/error-catalogue/ by npm run docs. -->

A failure has a \`code\` in \`--json\` and in the library. The exit status is 1 for a refusal or a failed check, 2 for bad
usage or input, and 3 when a card or a server cannot be reached. \`simstrap explain CODE\` prints a code's row, and
[Troubleshooting](../guides/troubleshooting.md) says how to look further.
`;

/** The catalogue's links start from docs/, and this page is one folder down. */
const row = (cells) => `| ${cells.join(" | ").replace(/\]\((?!https?:)/g, "](../")} |\n`;

function section([title, entries]) {
  const rows = Object.keys(entries)
    .sort()
    .map((code) =>
      row([`\`${code}\``, entries[code].exit.join(", "), entries[code].cause, entries[code].fix]),
    );
  const head = row(["Code", "Exit", "Cause", "Fix"]) + row(Array(4).fill("---"));
  return `## ${title}\n\n${head}${rows.join("")}`;
}

const sections = Object.entries(ERROR_AREAS).map(section);
writePage("errors.md", INTRODUCTION, sections.join("\n"), process.argv.includes("--check"));

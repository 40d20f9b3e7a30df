// Writes docs/reference/commands.md from the command table. With --check, it only says if the page is stale.
import { helpPages } from "../dist/cli/help/pages.js";
import { buildProgram } from "../dist/cli/program.js";
import { plain, writePage } from "./generated-page.js";

const INTRODUCTION = `# Commands

Every command and flag, as \`--help\` gives them. \`npm run docs\` makes this page. [The command line](cli.md) has the conventions
and the JSON fields. A group of flags that several commands share is listed once, under [shared flags](#shared-flags).
`;

// An empty variable would hide its name from a flag's description.
for (const name of Object.keys(process.env)) if (name.startsWith("SIMSTRAP_")) delete process.env[name];

const pages = helpPages(await buildProgram()).filter(({ path }) => path !== "");
const list = (items) =>
  items.map(({ term, description }) => `- \`${term}\`: ${plain(description)}\n`).join("");
const keyOf = (heading, flags) => `**${heading}**\n\n${list(flags)}`;
const groups = pages.flatMap(({ flags }) => [...flags]).filter(([heading]) => heading !== "Options");

/** For each heading, the list of flags that most commands have under it, if there are at least three. */
const shared = new Map();
for (const [heading, flags] of groups) {
  const count = groups.filter((other) => keyOf(...other) === keyOf(heading, flags)).length;
  if (count >= 3 && count > (shared.get(heading)?.count ?? 0))
    shared.set(heading, { count, text: keyOf(heading, flags) });
}

function section({ path, summary, usage, arguments: given, flags, examples }) {
  const isShared = ([heading, items]) => shared.get(heading)?.text === keyOf(heading, items);
  const headings = [...flags].filter(isShared).map(([heading]) => heading);
  return [
    `## ${path}\n\n\`${usage}\`: ${plain(summary)}.\n`,
    `\`\`\`sh\n${examples.join("\n")}\n\`\`\`\n`,
    ...(given.length > 0 ? [list(given)] : []),
    ...[...flags].filter((group) => !isShared(group)).map((group) => keyOf(...group)),
    ...(headings.length > 0 ? [`[Shared flags](#shared-flags): ${headings.join("; ")}.\n`] : []),
  ].join("\n");
}

const body = [...pages.map(section), "## Shared flags\n", ...[...shared.values()].map(({ text }) => text)];
writePage("commands.md", INTRODUCTION, body.join("\n"), process.argv.includes("--check"));

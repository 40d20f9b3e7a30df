import type { Command } from "commander";
import { type HelpItem, type HelpPage, helpPages } from "../help/pages.js";
import { writeOut } from "../runtime/standard-output.js";

/** One line of text for roff, which would read a backslash, or a leading dot or apostrophe, as its own. */
function roff(text: string): string {
  const escaped = text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replaceAll("'", "\\(aq");
  return `\\&${escaped.replaceAll("`", "\\(ga").replaceAll("~", "\\(ti").replaceAll("\n", " ")}`;
}

const items = (list: readonly HelpItem[]): string[] =>
  list.flatMap(({ term, description }) => [".TP", `\\fB${roff(term)}\\fR`, roff(description)]);

function section(page: HelpPage): string[] {
  return [
    `.SS ${roff(page.usage)}`,
    roff(page.summary),
    ...items(page.arguments),
    ...[...page.flags].flatMap(([heading, flags]) => [".PP", `\\fI${roff(heading)}\\fR`, ...items(flags)]),
    ...[".PP", "\\fIExamples\\fR", ".PP", ".EX", ...page.examples.map(roff), ".EE"],
  ];
}

function manPage(program: Command): string {
  const [top, ...pages] = helpPages(program);
  const lines = [
    `.TH SIMSTRAP 1 "" "simstrap ${program.version()}"`,
    ...[".SH NAME", `simstrap \\- ${roff(top.summary)}`],
    ...[".SH SYNOPSIS", roff(top.usage), ...items(top.commands)],
    ...[".SH COMMANDS", ...pages.filter(({ flags }) => flags.size > 0).flatMap(section)],
  ];
  return `${lines.join("\n")}\n`;
}

export function define(command: Command, wholeProgram: () => Promise<Command>): void {
  command.action(async () => void writeOut(manPage(await wholeProgram())));
}

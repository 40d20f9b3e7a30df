// Results for a terminal.
import { option } from "../../core/option-names.js";
import { printable } from "../../core/text.js";
import { aboutFields } from "../../trace/about.js";
import { type Entry, counted } from "../../trace/entry.js";
import { type Style, painter } from "../../trace/formats/colour.js";
import { entryText } from "../../trace/formats/text.js";
import { type Report, type Result, VERDICTS, type Verdict, tally } from "../run.js";

const COLOURS: Record<Verdict, Style> = { pass: "green", fail: "red", warn: "yellow", skip: "dim" };
const INDENT = " ".repeat(6);
/** How many entries of an exchange are printed. The other reports hold all of them. */
const LAST_ENTRIES = 4;

export function exchangeLines(exchange: readonly Entry[], colour = false): string[] {
  return exchange.flatMap((entry) => entryText(entry, colour).split("\n")).filter(Boolean);
}

function findingLines({ detail, expected, came, exchange }: Result, colour: boolean): string[] {
  if (expected === undefined || came === undefined) return detail ? [printable(detail)] : [];
  const earlier = exchange.length - LAST_ENTRIES;
  return [
    `expected  ${printable(expected)}`,
    `got       ${printable(came)}`,
    ...(earlier > 0
      ? [`after ${counted(earlier, "earlier step")}, which ${option("verbose")} and ${option("html")} show:`]
      : []),
    ...exchangeLines(exchange.slice(-LAST_ENTRIES), colour),
    "",
  ];
}

export function resultText(result: Result, idWidth: number, colour = false): string {
  const { id, verdict, title, clause } = result;
  const paint = painter(colour);
  const head = `${paint(COLOURS[verdict], verdict)}  ${id.padEnd(idWidth)}  ${title} ${paint("dim", `(${clause})`)}`;
  return `${[head, ...findingLines(result, colour).map((line) => line && INDENT + line)].join("\n")}\n`;
}

function summaryText(results: readonly Result[]): string {
  const counts = tally(results);
  return `${counted(results.length, "case")}: ${VERDICTS.map((verdict) => `${counts[verdict]} ${verdict}`).join(", ")}`;
}

/** The end of a report: the run's facts, each finding again, and the counts. The caller makes the lines printable. */
export function recapLines(report: Report): string[] {
  const facts = aboutFields(report).map(({ name, value }) => `${name.padEnd(7)}  ${value}`);
  const findings = (["fail", "warn"] as const)
    .flatMap((wanted) => report.results.filter(({ verdict }) => verdict === wanted))
    .flatMap(({ verdict, id, clause, detail }) => [`${verdict}  ${id} (${clause})`, INDENT + detail]);
  return [facts, findings, [summaryText(report.results)]].flatMap((part) =>
    part.length > 0 ? ["", ...part] : [],
  );
}

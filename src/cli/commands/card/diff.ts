import type { Command } from "commander";
import { addOpeningFlags } from "../../flags/shared.js";
import type { Trace } from "../../../core/trace.js";
import type { Credentials } from "../../../gba/subscriber.js";
import { WatchedLink } from "../../../me/card/watched-link.js";
import { type Difference, compareDumps, isOfLayout } from "../../../me/files/diff.js";
import type { CardDump } from "../../../me/files/dump-format.js";
import { dumpCard } from "../../../me/files/dump.js";
import { insideOf } from "../../../readers/software-card.js";
import { print, table, toJson } from "../../runtime/output.js";
import { withCard, withTrace } from "../../runtime/session.js";
import { type OpenCard, addCodeFlags, attach } from "./operation.js";
import { type ScanFlags, addScanFlag, withProgress } from "./progress.js";

interface Flags extends ScanFlags {
  readonly secondPin?: string;
  readonly layout?: boolean;
}

interface Snapshot {
  readonly dump: CardDump;
  /** Only a software card shows them. */
  readonly credentials: Credentials | undefined;
}

export async function snapshotOf(card: OpenCard, flags: ScanFlags): Promise<Snapshot> {
  const { showSecrets } = flags;
  const dump = await withProgress(card, flags, (options) =>
    dumpCard(card.files, { ...options, showSecrets }),
  );
  return { dump, credentials: insideOf(card.link)?.subscriber.credentials };
}

export function snapshotOfNamed(card: string, flags: ScanFlags, trace?: Trace): Promise<Snapshot> {
  return withCard(
    { ...flags, card },
    (link) => snapshotOf(attach(link, new WatchedLink(link, trace), flags), flags),
    trace,
  );
}

/** One card's codes are never tried on another. */
export const withoutCodes = (flags: Flags): Flags => ({
  ...flags,
  pin: flags.secondPin,
  pin2: undefined,
  adm: undefined,
});

/** A key is said to differ, and is never shown. */
function keyDifferences(first: Credentials | undefined, second: Credentials | undefined): Difference[] {
  if (!first || !second) return [];
  const names = Object.keys({ ...first, ...second }).filter((name) => name !== "op") as (keyof Credentials)[];
  const shown = (value: unknown, word: string): unknown =>
    typeof value === "object" ? word : (value ?? null);
  return names
    .filter((name) => toJson([first[name]]) !== toJson([second[name]]))
    .map((field) => ({
      path: "credentials",
      field,
      first: shown(first[field], "(hidden)"),
      second: shown(second[field], "(hidden, and another)"),
    }));
}

/** The applications come first, and the files that one card lacks come last. */
function differenceLines(differences: readonly Difference[]): string[] {
  const inBoth = differences.filter(({ field }) => field !== "present");
  const rank = (path: string): number => Number(/^MF\/(?!ADF_)/.test(path));
  const paths = [...new Set(inBoth.map(({ path }) => path))].sort((a, b) => rank(a) - rank(b));
  const rowOf = ({ field, first, second }: Difference): string[] => [
    `  ${field}`,
    `${toJson(first)} -> ${toJson(second)}`,
  ];
  const onlyOn = (card: "first" | "second"): string[] => {
    const files = differences.filter((each) => each.field === "present" && each[card]);
    return files.length > 0 ? [`Only on the ${card} card`, ...files.map(({ path }) => `  ${path}`)] : [];
  };
  return [
    ...paths.flatMap((path) => [path, ...table(inBoth.filter((each) => each.path === path).map(rowOf))]),
    ...onlyOn("first"),
    ...onlyOn("second"),
  ];
}

/** Returns whether the cards differ. */
export function printComparison(first: Snapshot, second: Snapshot, flags: Flags): boolean {
  const compared = compareDumps(first.dump, second.dump);
  const differences = [...keyDifferences(first.credentials, second.credentials), ...compared.differences];
  const { notCompared } = compared;
  const ofContent = differences.filter((each) => !isOfLayout(each));
  const shown = flags.layout || ofContent.length === 0 ? differences : ofContent;
  const lines = differenceLines(shown);
  if (shown.length < differences.length) {
    lines.push(
      `Differences in sizes, SFIs and access rules: ${differences.length - shown.length}, which --layout shows.`,
    );
  }
  if (differences.length === 0) lines.push("No difference was found.");
  if (notCompared.length > 0) {
    lines.push(`Secret or unreadable, and so not compared: ${notCompared.length} files, which --json lists.`);
  }
  print(flags, { differences, notCompared }, lines);
  return differences.length > 0;
}

export function addDiffFlags(command: Command): Command {
  return addScanFlag(command)
    .option("--layout", "also print differences in sizes, SFIs and access rules")
    .option("--second-pin <digits>", "if both cards are real: the PIN of the second");
}

export function define(command: Command): void {
  command
    .argument("<first>", "a card file, pcsc:, pcsc:NAME or at:DEVICE")
    .argument("<second>", "the other card");
  addCodeFlags(addOpeningFlags(addDiffFlags(command), "--card"));
  command.action((one: string, other: string, flags: Flags) =>
    withTrace(flags, "card diff", async (trace) => {
      const first = await snapshotOfNamed(one, flags, trace);
      // The codes belong to the first card that is real.
      const second = await snapshotOfNamed(other, first.credentials ? flags : withoutCodes(flags), trace);
      if (printComparison(first, second, flags)) process.exitCode = 1;
    }),
  );
}

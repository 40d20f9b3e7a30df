// What the commands of all suites share: the flags, the list of cases, and the reports.
import { accessSync, constants, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import type { Suite } from "../../../conformance/case.js";
import { reportHtml } from "../../../conformance/reports/html.js";
import { reportDocument } from "../../../conformance/reports/json.js";
import { reportJunit } from "../../../conformance/reports/junit.js";
import { recapLines, resultText } from "../../../conformance/reports/text.js";
import { type Report, type Result, runSuite, selectCases, tally } from "../../../conformance/run.js";
import { followLinks, writeFailure, writeFileAtomic } from "../../../io/atomic-file.js";
import { terminalIdFrom } from "../../../me/local-keys/identifiers.js";
import { wantsColour } from "../../../trace/formats/colour.js";
import { badUsage, repeatedList } from "../../flags/values.js";
import type { TraceFlags } from "../../flags/shared.js";
import { print, table } from "../../runtime/output.js";
import { withTrace } from "../../runtime/session.js";
import { writeOut } from "../../runtime/standard-output.js";
import { withoutTypedKeys } from "../../runtime/typed-keys.js";

interface ConformFlags extends TraceFlags {
  readonly card?: string;
  readonly list?: boolean;
  readonly only?: string[];
  readonly destructive?: boolean;
  readonly junit?: string;
  readonly html?: string;
}

/** Opens the target that the flags name, gives it to `run`, and closes it. */
type WithTarget<Flags, Target> = (flags: Flags, run: (target: Target) => Promise<Report>) => Promise<Report>;

const WRITERS = { junit: reportJunit, html: reportHtml };
const FORMATS = ["junit", "html"] as const;
/** The flags of any suite that name a file, which a report must not replace. */
const FILE_FLAGS = ["card", "subscribers", "cert", "key", "pskFile", "cacert", "trace", "junit", "html"];

/** Report paths are checked first, since a run can change the card and its results would be lost. */
function checkReportPaths(flags: ConformFlags): void {
  const place = (path: string): string => resolve(followLinks(path).target);
  for (const format of FORMATS) {
    const path = flags[format];
    if (path === undefined) continue;
    const clashes = ([name, value]: [string, unknown]): boolean =>
      name !== format &&
      FILE_FLAGS.includes(name) &&
      [value].flat().some((file) => place(String(file)) === place(path));
    if (Object.entries(flags).some(clashes)) {
      throw badUsage(`--${format} would overwrite a file that another flag names`, "Give it another name.");
    }
    try {
      accessSync(dirname(place(path)), constants.W_OK);
    } catch (error) {
      throw writeFailure(path, error);
    }
    if (statSync(place(path), { throwIfNoEntry: false })?.isFile() === false)
      throw badUsage(`--${format} names a folder or a device, and needs a plain file`);
  }
}

function list<Target, Context>(suite: Suite<Target, Context>, flags: ConformFlags): void {
  const cases = selectCases(suite, flags.only).map(
    ({ id, clause, level, title, needs = [], destructive = false }) => ({
      id,
      clause,
      level,
      title,
      needs: needs.map(({ name }) => name),
      destructive,
    }),
  );
  const rows = cases.map(({ id, clause, level, title, destructive }) => [
    id,
    level,
    `${title} (${clause})${destructive ? " [destructive]" : ""}`,
  ]);
  print(flags, { suite: suite.name, cases }, table(rows));
}

/** Makes `command` run a suite. The caller has added --json and the flags that name the target. */
export function defineSuite<Flags extends TraceFlags, Target, Context>(
  command: Command,
  suite: Suite<Target, Context>,
  withTarget: WithTarget<Flags, Target>,
): void {
  command
    .option("--list", "list the cases, and run none")
    .option("--only <ids>", "run these cases or groups, separated by commas", repeatedList)
    .option(
      "--destructive",
      "also run the cases that could lock a real card, change its files or move its SQN far",
    )
    .option("--junit <file>", "write a JUnit XML report")
    .option("--html <file>", "write a report as one HTML page")
    .action(async () => {
      const flags = command.opts<Flags & ConformFlags>();
      if (flags.list) return list(suite, flags);
      const { only, destructive, showSecrets, json } = flags;
      const card = flags.card && withoutTypedKeys(flags.card);
      const idWidth = Math.max(...selectCases(suite, only).map(({ id }) => id.length));
      checkReportPaths(flags);
      const onResult = (result: Result): void => {
        if (!json) writeOut(resultText(result, idWidth, wantsColour(process.stdout)));
      };
      const report = await withTrace(flags, `conform ${suite.name}`, (trace) =>
        withTarget(flags, (target) =>
          runSuite(suite, target, { only, destructive, showSecrets, card, trace, onResult }),
        ),
      );
      for (const format of FORMATS) {
        const path = flags[format];
        if (path !== undefined)
          writeFileAtomic(path, WRITERS[format](report), { mode: showSecrets ? 0o600 : 0o644 });
      }
      print(flags, reportDocument(report), recapLines(report));
      if (tally(report.results).fail > 0) process.exitCode = 1;
    });
}

export function addForbiddenTerminalFlag(command: Command): Command {
  return command.option(
    "--forbidden-terminal-id <id>",
    "a terminal that the target must refuse",
    terminalIdFrom,
  );
}

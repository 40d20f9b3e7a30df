// Measures each row beside its reference. Usage: node bench/run.js --help
import { cpus, loadavg, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { buildCommit } from "./support/commit.js";
import { compared, comparisonLines } from "./support/comparison.js";
import { linesOf } from "./support/report.js";
import { runRow } from "./support/turns.js";

const ROWS = [
  "milenage",
  "hss",
  "authenticate",
  "card-file",
  "pcsc",
  "bootstrap",
  "naf",
  "apdus",
  "start-up",
  "commands",
  "lab-start",
  "handsets",
  "subscribers",
  "import",
  "million",
  "proxy-memory",
];
const LONG_ROWS = ["handsets", "subscribers", "import", "million"];
const USAGE = `Usage: npm run bench -- [--against COMMIT] [--quick] [--json] [ROW...]

  --against COMMIT  Build that commit too, and let the two take turns
  --quick           Run a quarter of the rounds, and leave out ${LONG_ROWS.join(", ")} unless named
  --json            Print one document, with every sample

Rows: ${ROWS.join(", ")}`;

function readArguments() {
  try {
    const options = {
      against: { type: "string" },
      quick: { type: "boolean" },
      json: { type: "boolean" },
      help: { type: "boolean", short: "h" },
    };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const unknown = positionals.find((name) => !ROWS.includes(name));
    if (unknown !== undefined) throw new Error(`there is no row ${JSON.stringify(unknown)}`);
    const usual = ROWS.filter((name) => !(values.quick && LONG_ROWS.includes(name)));
    return { ...values, names: positionals.length > 0 ? positionals : usual };
  } catch (error) {
    console.error(`error: ${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

function buildOrExit(name) {
  try {
    return buildCommit(name);
  } catch (error) {
    console.error(`error: ${error.message}`);
    process.exit(2);
  }
}

const { against, quick, json, help, names } = readArguments();
if (help) {
  console.log(USAGE);
  process.exit(0);
}
const other = against === undefined ? undefined : buildOrExit(against);
const machine = {
  cpu: cpus()[0]?.model,
  cores: cpus().length,
  memoryGb: Math.round(totalmem() / 1e9),
  platform: process.platform,
  node: process.version,
  load: loadavg()[0],
};
if (!json) {
  const { cpu, cores, memoryGb, platform, node, load } = machine;
  console.log(`${cpu}, ${cores} cores, ${memoryGb} GB, ${platform}, Node ${node}, load average ${load}`);
}
const rows = [];
for (const name of names) {
  const [ours, theirs] = await runRow(name, other ? [undefined, other.folder] : [undefined], { quick });
  const row = other ? compared(ours, theirs) : ours;
  rows.push(row);
  if (!json) console.log(["", ...(other ? comparisonLines(row, against) : linesOf(row))].join("\n"));
}
if (json) console.log(JSON.stringify({ machine, against: other?.commit, rows }));
// A missed target is a figure like any other. Only a row that broke is a failure.
process.exitCode = rows.some((row) => row.error || row.against?.error) ? 1 : 0;

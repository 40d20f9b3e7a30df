// Measures each row beside its reference. Usage: node bench/run.js [--json] [ROW...]
import { fork } from "node:child_process";
import { once } from "node:events";
import { cpus, loadavg, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { linesOf } from "./support/report.js";

const ROWS = [
  "milenage",
  "authenticate",
  "card-file",
  "pcsc",
  "bootstrap",
  "naf",
  "start-up",
  "handsets",
  "subscribers",
  "import",
  "million",
  "proxy-memory",
];
const USAGE = `Usage: npm run bench -- [--json] [ROW...]\nRows: ${ROWS.join(", ")}`;

function readArguments() {
  try {
    const options = { json: { type: "boolean" }, help: { type: "boolean", short: "h" } };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const unknown = positionals.find((name) => !ROWS.includes(name));
    if (unknown !== undefined) throw new Error(`there is no row ${JSON.stringify(unknown)}`);
    return { ...values, names: positionals.length > 0 ? positionals : ROWS };
  } catch (error) {
    console.error(`error: ${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

/** A row has a process to itself, so that what one leaves in the compiler or the heap cannot touch the next. */
async function runRow(name) {
  // NODE_EXTRA_CA_CERTS alone triples the time of `node -e 0`, and so would flatter a ratio.
  const env = Object.fromEntries(Object.entries(process.env).filter(([key]) => !key.startsWith("NODE_")));
  const child = fork(new URL("support/row.js", import.meta.url), [name], {
    env,
    stdio: ["ignore", 2, 2, "ipc"],
  });
  let outcome;
  child.on("message", (message) => (outcome = message));
  const [status, signal] = await once(child, "close");
  return { name, measures: [], ...(outcome ?? { error: `it ended with ${signal ?? `status ${status}`}` }) };
}

const { json, help, names } = readArguments();
if (help) {
  console.log(USAGE);
  process.exit(0);
}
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
  rows.push(await runRow(name));
  if (!json) console.log(["", ...linesOf(rows.at(-1))].join("\n"));
}
if (json) console.log(JSON.stringify({ machine, rows }));
// A missed target is a figure like any other. Only a row that broke is a failure.
process.exitCode = rows.some(({ error }) => error) ? 1 : 0;

import { join } from "node:path";
import type { Command } from "commander";
import type { Endpoints } from "../../lab/context.js";
import { FAULTS } from "../../lab/faults/catalogue.js";
import { type LogLevel, jsonLog, lossyWriter } from "../../lab/log.js";
import { startLab } from "../../lab/start.js";
import type { ReadOptions } from "../../subscribers/read.js";
import { choiceValue, integerValue, repeated, repeatedList } from "../flags/values.js";
import { type TraceFlags, addTraceFlags } from "../flags/shared.js";
import { homeFolder } from "../runtime/home.js";
import { stopSignal } from "../runtime/interrupt.js";
import { print, table } from "../runtime/output.js";
import { withTrace } from "../runtime/session.js";
import { addSubscriberFileOptions } from "../flags/subscriber-file.js";

interface Flags extends TraceFlags, ReadOptions {
  readonly subscribers?: string;
  readonly dir?: string;
  readonly port?: number;
  readonly config?: string;
  readonly store?: string;
  readonly only?: string[];
  readonly fault?: string[];
  readonly log: LogLevel;
}

const DEFAULT_PORT = 8750;

const shellWord = (text: string): string =>
  /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

function readyLines(endpoints: Endpoints): string[] {
  const { card, bsf, ca, naf, pkiPortal, keyCenter, terminalCert, terminalKey } =
    endpoints as Partial<Endpoints>;
  const variables = Object.entries({
    SIMSTRAP_CARD: card,
    SIMSTRAP_BSF: bsf,
    SIMSTRAP_CACERT: ca,
    SIMSTRAP_PKI_PORTAL: pkiPortal,
    SIMSTRAP_KEY_CENTER: keyCenter,
    SIMSTRAP_TERMINAL_CERT: terminalCert,
    SIMSTRAP_TERMINAL_KEY: terminalKey,
  });
  return [
    "The lab is ready. Ctrl-C stops it.",
    "",
    ...table(Object.entries(endpoints)).map((line) => `  ${line}`),
    "",
    "In another terminal:",
    "",
    ...variables.flatMap(([name, value]) =>
      value === undefined ? [] : [`  export ${name}=${shellWord(value)}`],
    ),
    ...(naf === undefined
      ? []
      : [`  simstrap fetch ${naf}whoami${card === undefined ? " --card CARD" : ""}`]),
    "",
  ];
}

function faultsHelp(): string {
  const rows = table(Object.entries(FAULTS).map(([name, { does }]) => [name, does]));
  return ["", "Faults:", ...rows.map((row) => `  ${row}`)].join("\n");
}

export function define(command: Command): void {
  command
    .option("--subscribers <file>", "a subscriber file (default: a test subscriber, with its card)")
    .option("--dir <dir>", "keeps the CA and the store (default: lab, in SIMSTRAP_HOME)")
    .option(
      "--port <n>",
      `the first port; 0 picks free ones (default: ${DEFAULT_PORT})`,
      integerValue("--port", 0, 65500),
    )
    .option("--config <file>", "the lab's configuration, in YAML")
    .option("--store <url>", "redis://..., memory, or an LMDB folder (default: LMDB, in the lab's folder)")
    .option("--only <roles>", "run only these roles, separated by commas", repeatedList)
    .option("--fault <name>", "misbehave in this way, to test a client; may be repeated", repeated)
    .addHelpText("after", faultsHelp)
    .option(
      "--log <what>",
      "all, refusals or none: JSON lines on standard error",
      choiceValue<LogLevel>("--log", "all", "refusals", "none"),
      "refusals",
    );
  addTraceFlags(addSubscriberFileOptions(command)).action((flags: Flags) =>
    withTrace(flags, "lab", async (trace) => {
      const { subscribers, dir, port, config, store, only } = flags;
      const log = jsonLog(flags.log, lossyWriter(process.stderr));
      const defaults = { dir: join(homeFolder(), "lab"), port: DEFAULT_PORT };
      const lab = await startLab({
        subscribers,
        dir,
        port,
        config,
        store,
        only,
        faults: flags.fault,
        readOptions: flags,
        defaults,
        log,
        trace,
      });
      const stopped = stopSignal();
      print(flags, lab.endpoints, readyLines(lab.endpoints));
      await stopped;
      await lab.close();
    }),
  );
}

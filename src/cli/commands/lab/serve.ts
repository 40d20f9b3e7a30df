// `simstrap lab` itself, and the way of starting a lab that `lab run` shares.
import { isoTime } from "../../../core/clock.js";
import { InputError, codeOf } from "../../../core/errors.js";
import type { Trace } from "../../../core/trace.js";
import type { Endpoints } from "../../../lab/endpoints.js";
import { type LogLevel, jsonLine, logTo, textLine } from "../../../lab/events/log.js";
import type { LabListener } from "../../../lab/events/stream.js";
import { type StartedLab, startLab } from "../../../lab/start.js";
import type { StartOptions } from "../../../lab/types.js";
import type { ReadOptions } from "../../../subscribers/read.js";
import { wantsColour } from "../../../trace/formats/colour.js";
import type { TraceFlags } from "../../flags/shared.js";
import { stopSignal } from "../../runtime/interrupt.js";
import { print } from "../../runtime/output.js";
import { withTrace } from "../../runtime/session.js";
import { USUAL_SHELL, shellWord } from "./environment.js";
import { endpointLines } from "./inspect.js";
import { DEFAULT_PORT } from "./port.js";
import { type LabRecord, type RunningLab, announce, defaultLabFolder, runningLabs } from "./running.js";

export interface LabFlags extends TraceFlags, ReadOptions {
  readonly subscribers?: string;
  readonly dir?: string;
  readonly port?: number;
  readonly config?: string;
  readonly store?: string;
  readonly only?: string[];
  readonly fault?: string[];
  readonly log?: LogLevel;
  readonly logFormat?: "text" | "json";
}

/** A person at a terminal gets readable lines. `levelForPerson` is how much of them by default. */
export function labLog(flags: LabFlags, levelForPerson: LogLevel): LabListener {
  const isText = flags.logFormat ? flags.logFormat === "text" : process.stderr.isTTY && !flags.json;
  // With -v the trace already shows each outcome.
  const level = flags.log ?? (isText && !flags.verbose ? levelForPerson : "refusals");
  return logTo(process.stderr, level, isText ? textLine(wantsColour(process.stderr)) : jsonLine);
}

export function labOptions(flags: LabFlags, log: LabListener, trace: Trace | undefined): StartOptions {
  const { subscribers, dir, port, config, store, only, fault } = flags;
  return { subscribers, dir, port, config, store, only, faults: fault, readOptions: flags, log, trace };
}

export function recordOf({ dir, adminAddress, endpoints }: StartedLab): LabRecord {
  return { pid: process.pid, started: isoTime(Date.now()), dir, address: adminAddress, endpoints };
}

/** The port that was in use, if that is why a lab could not start. */
export function busyPort(error: unknown): number | undefined {
  const { cause } = error as { cause?: { port?: number } };
  return codeOf(cause) === "EADDRINUSE" ? cause?.port : undefined;
}

const nameOf = ({ pid, endpoints }: RunningLab): string => `process ${pid}, at ${endpoints.admin}`;

/** Names the lab that has the port, if one does. */
async function explainBusyPort(error: unknown, { dir }: LabFlags): Promise<never> {
  const port = busyPort(error);
  if (port === undefined) throw error;
  const labs = [...(await runningLabs()), ...(dir === undefined ? [] : await runningLabs(dir))];
  const owner = labs.find(({ endpoints }) =>
    Object.values(endpoints).some((url) => new RegExp(`:${port}/?$`).test(url)),
  );
  if (!owner) throw error;
  throw new InputError(
    "cannot-listen",
    `a lab is already running (${nameOf(owner)}), so port ${port} is in use`,
    {
      hint: "`simstrap lab env` points a terminal at it. For a second lab, give another --dir, and --port 0.",
      cause: error,
    },
  );
}

function banner(endpoints: Endpoints, dir: string): string[] {
  const { naf, card } = endpoints as Partial<Endpoints>;
  const env = `simstrap lab env${dir === defaultLabFolder() ? "" : ` --dir ${shellWord(dir)}`}`;
  return [
    "The lab is ready. Ctrl-C stops it.",
    ...endpointLines(endpoints),
    "",
    "Open the admin URL to watch it. In another terminal:",
    "",
    USUAL_SHELL === "sh" ? `  eval "$(${env})"` : `  ${env} | Invoke-Expression`,
    ...(naf === undefined
      ? []
      : [`  simstrap fetch ${naf}whoami${card === undefined ? " --card CARD" : ""}`]),
    "",
  ];
}

export function serve(flags: LabFlags): Promise<void> {
  return withTrace(flags, "lab", async (trace) => {
    const defaults = { dir: defaultLabFolder(), port: DEFAULT_PORT };
    const options = { ...labOptions(flags, labLog(flags, "all"), trace), defaults };
    const lab = await startLab(options).catch((error: unknown) => explainBusyPort(error, flags));
    const stopped = stopSignal();
    for (const other of await runningLabs(lab.dir)) {
      const text = `a lab is already running on this folder (${nameOf(other)}), and this one shares its files`;
      // Processes that divide the roles among them share a folder on purpose.
      lab.events.publish({ type: "note", party: "Server", level: flags.only ? "info" : "warn", text });
    }
    const withdraw = announce(recordOf(lab), [lab.dir, defaults.dir]);
    print(flags, lab.endpoints, banner(lab.endpoints, lab.dir));
    await stopped;
    withdraw();
    await lab.close();
  });
}

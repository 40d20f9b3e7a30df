// `lab run`: a lab that lasts as long as one command.
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { codeOf, messageOf } from "../../../core/errors.js";
import { quote } from "../../../core/text.js";
import { type StartedLab, startLab } from "../../../lab/start.js";
import type { StartOptions } from "../../../lab/types.js";
import { badUsage } from "../../flags/values.js";
import { withTrace } from "../../runtime/session.js";
import { variablesFor } from "./environment.js";
import { DEFAULT_PORT } from "./port.js";
import { announce, defaultLabFolder } from "./running.js";
import { type LabFlags, busyPort, labLog, labOptions, recordOf } from "./serve.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Resolves to the command's exit status, which as in a shell is 128 plus the number of a signal that ended it. */
function runCommand(
  [program, ...args]: readonly string[],
  variables: Record<string, string>,
): Promise<number> {
  const forward = (signal: NodeJS.Signals): void => {
    // A terminal sends Ctrl-C to the command itself, which might take a second one for an order to quit at once.
    if (signal !== "SIGINT" || !process.stdin.isTTY) child.kill(signal);
  };
  // These come first, or a signal that follows the command's first output could end this process and leave the command.
  for (const signal of SIGNALS) process.on(signal, forward);
  const child = spawn(program, args, { stdio: "inherit", env: { ...process.env, ...variables } });
  return new Promise<number>((resolve, reject) => {
    child.on("exit", (status, signal) => resolve(signal ? 128 + constants.signals[signal] : Number(status)));
    child.on("error", (error) => {
      const cause = codeOf(error) === "ENOENT" ? "there is no such program" : messageOf(error);
      reject(
        badUsage(`cannot run ${quote(program)}: ${cause}`, "For a line of shell, write: -- sh -c 'LINE'"),
      );
    });
  }).finally(() => SIGNALS.forEach((signal) => process.off(signal, forward)));
}

/** On the usual ports, so that the manual's URLs work. Where they are taken, on free ones, so that jobs can overlap. */
async function startOnAnyPorts(options: StartOptions, dir: string): Promise<StartedLab> {
  try {
    return await startLab({ ...options, defaults: { dir, port: DEFAULT_PORT } });
  } catch (error) {
    const port = busyPort(error);
    if (port === undefined) throw error;
    const lab = await startLab({ ...options, defaults: { dir, port: 0 } });
    const text = `port ${port} is in use, so this lab is on free ports, which the SIMSTRAP_LAB_ variables give`;
    lab.events.publish({ type: "note", party: "Server", level: "warn", text });
    return lab;
  }
}

export function run(command: readonly string[], flags: LabFlags): Promise<void> {
  if (command[0] === "") throw badUsage("the command's name is empty");
  return withTrace(flags, "lab run", async (trace) => {
    // The handset's keys are as short-lived as the lab's, unless the user has chosen where they go.
    const scratch = mkdtempSync(join(tmpdir(), "simstrap-run-"));
    const home = process.env.SIMSTRAP_HOME || scratch;
    try {
      const lab = await startOnAnyPorts(
        labOptions(flags, labLog(flags, "refusals"), trace),
        defaultLabFolder(scratch),
      );
      const withdraw = announce(recordOf(lab), [lab.dir, defaultLabFolder(home)]);
      try {
        process.exitCode = await runCommand(command, { ...variablesFor(lab.endpoints), SIMSTRAP_HOME: home });
      } finally {
        withdraw();
        await lab.close();
      }
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  });
}

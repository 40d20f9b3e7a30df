import { nameOptionsAsFlags } from "../core/option-names.js";
import { warnOfDroppedValues } from "./flags/repeated.js";
import { CommanderError, buildProgram } from "./program.js";
import { flushOut, outputFailure, surviveFailedWrites } from "./runtime/standard-output.js";

async function run(args: readonly string[]): Promise<number> {
  try {
    const program = await buildProgram(args);
    warnOfDroppedValues(program);
    await program.parseAsync(args, { from: "user" });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    const { reportFailure, usageError } = await import("./runtime/failure.js");
    return reportFailure(
      error instanceof CommanderError ? usageError(error) : error,
      args.includes("--json"),
    );
  }
}

/** Runs the command line and returns its exit status. A command reports a failed check in `process.exitCode`. */
export async function main(args: readonly string[]): Promise<number> {
  nameOptionsAsFlags();
  surviveFailedWrites();
  const status = await run(args);
  await flushOut();
  const lost = outputFailure();
  if (!lost) return status;
  const lostStatus = (await import("./runtime/failure.js")).reportFailure(lost, false);
  return status || lostStatus;
}

// The program of a child process that runs one share.
import { nameOptionsAsFlags } from "../core/option-names.js";
import type { WorkerCommand } from "./worker-pool.js";
import type { Assignment } from "./generator.js";
import { work } from "./worker.js";

// Only the command line starts this program, and it prints the hints that come from here.
nameOptionsAsFlags();

// Ctrl-C reaches the whole process group. It is ignored here, so that the parent can stop us and get a last report.
process.on("SIGINT", () => undefined).on("SIGTERM", () => undefined);
process.on("disconnect", () => process.exit());
process.once("message", (assignment: Assignment) => {
  const handleCommand = work(assignment, `process ${process.pid}`, (message) =>
    process.send?.(message, () => undefined),
  );
  process.on("message", (command: WorkerCommand) => handleCommand(command));
});

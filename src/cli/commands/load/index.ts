import type { Command } from "commander";
import { type LoadFlags, type WorkerFlags, addLoadFlags, addWorkerFlags } from "../load/flags.js";

export function define(command: Command): void {
  addLoadFlags(command).action(async (flags: LoadFlags) => (await import("../load/run.js")).runLoad(flags));
  addWorkerFlags(command.command("worker").description("take shares of load runs from Redis")).action(
    async (flags: WorkerFlags) => (await import("../load/worker.js")).runWorker(flags),
  );
}

import type { Command } from "commander";
import { type LoadFlags, addLoadFlags } from "../load/flags.js";

export function define(command: Command): void {
  addLoadFlags(command).action(async (flags: LoadFlags) => (await import("../load/run.js")).runLoad(flags));
}

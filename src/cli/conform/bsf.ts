import type { Command } from "commander";
import { badUsage } from "../arguments.js";

export function define(command: Command): void {
  command.action(() => {
    throw badUsage("this command is not built yet");
  });
}

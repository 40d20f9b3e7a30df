import { isDeepStrictEqual } from "node:util";
import type { Command } from "commander";
import { warn } from "../runtime/output.js";

/**
 * Warns when a flag's last value replaces another one. It is no error, because scripts override their own defaults
 * in this way. The values are not shown, since they may be keys.
 */
export function warnOfDroppedValues(command: Command): void {
  command.commands.forEach(warnOfDroppedValues);
  for (const option of command.options) {
    let earlier: string | undefined;
    // Commander's own listener came first, so the option already has its new value.
    command.on(`option:${option.name()}`, (text: unknown) => {
      if (typeof text !== "string") return;
      if (earlier !== undefined && earlier !== text) {
        const alone: unknown = option.parseArg ? option.parseArg<unknown>(text, option.defaultValue) : text;
        if (isDeepStrictEqual(alone, command.getOptionValue(option.attributeName())))
          warn(`--${option.name()} is given more than once, and only its last value is used`);
      }
      earlier = text;
    });
  }
}

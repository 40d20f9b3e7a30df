import type { Command } from "commander";
import { hex } from "../../core/bytes.js";
import { noReader } from "../../readers/pcsc/failures.js";
import { type ReaderReport, listReaders } from "../../readers/pcsc/readers.js";
import { secondsValue } from "../flags/values.js";
import { type TraceFlags, timeoutMsOf } from "../flags/shared.js";
import { print, table } from "../runtime/output.js";

const STATES: Record<ReaderReport["card"], string> = {
  none: "no card",
  present: "card",
  busy: "card, in use",
  mute: "card, with no answer to reset",
};

export function define(command: Command): void {
  command
    .option("--json", "print JSON")
    .option(
      "--timeout <seconds>",
      "the longest wait on the PC/SC service (default: 10)",
      secondsValue("--timeout"),
    )
    .action(async (flags: TraceFlags) => {
      const readers = await listReaders(timeoutMsOf(flags));
      if (readers.length === 0) throw noReader();
      const rows = readers.map(({ name, card, atr }) => [
        name,
        STATES[card],
        ...(atr ? [`ATR ${hex(atr)}`] : []),
      ]);
      print(flags, { readers }, table(rows));
    });
}

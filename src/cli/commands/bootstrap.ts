import type { Command } from "commander";
import { isoTime } from "../../core/clock.js";
import { type MeFlags, addMeFlags } from "../flags/shared.js";
import { print, table } from "../runtime/output.js";
import { withMe } from "../runtime/with-me.js";

export function define(command: Command): void {
  addMeFlags(command).action(async (flags: MeFlags) => {
    const result = await withMe(flags, "bootstrap", (me) => me.bootstrap());
    const { mode, impi, btid, expires, fellBack, resynchronised } = result;
    print(
      flags,
      result,
      table([
        ["mode", fellBack ? `${mode} (the challenge was not for GBA_U)` : mode],
        ["IMPI", impi],
        ["B-TID", btid],
        ["expires", isoTime(expires.getTime())],
        ["SQN", resynchronised ? "resynchronised with the HSS" : undefined],
      ]),
    );
  });
}

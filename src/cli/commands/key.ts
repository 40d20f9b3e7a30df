import type { Command } from "commander";
import { base64, hex } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { hexValue } from "../flags/values.js";
import { type MeFlags, addMeFlags } from "../flags/shared.js";
import { print, table } from "../runtime/output.js";
import { withMe } from "../runtime/with-me.js";

interface Flags extends MeFlags {
  readonly naf: string;
  readonly ua?: Uint8Array;
}

export function define(command: Command): void {
  command
    .requiredOption("--naf <fqdn>", "the NAF's host name")
    .option("--ua <hex>", "the Ua security protocol identifier (default: 0100000002)", hexValue("--ua", 5));
  addMeFlags(command).action(async (flags: Flags) => {
    const result = await withMe(flags, "key", (me) => me.nafKey(flags.naf, flags.ua));
    const { btid, nafId, key, expires } = result;
    const password = base64(key);
    print(
      flags,
      { ...result, password },
      table([
        ["B-TID", btid],
        ["NAF_Id", hex(nafId)],
        ["key", hex(key)],
        ["password", `${password}  (for Digest, with the B-TID as user name)`],
        ["expires", isoTime(expires.getTime())],
      ]),
    );
  });
}

import type { Command } from "commander";
import { keyCenterSuite } from "../../../conformance/key-center/suite.js";
import { badUsage } from "../../flags/values.js";
import { meOptions } from "../../flags/me.js";
import { warn } from "../../runtime/output.js";
import { withCard } from "../../runtime/session.js";
import { type TerminalFlags, addTerminalFlags, terminalOptions } from "../../flags/terminal.js";
import { addForbiddenTerminalFlag, defineSuite } from "./frame.js";

interface Flags extends TerminalFlags {
  readonly forbiddenTerminalId?: Uint8Array;
}

export function define(command: Command): void {
  defineSuite(
    addForbiddenTerminalFlag(addTerminalFlags(command)),
    keyCenterSuite,
    async (flags: Flags, run) => {
      const { mode, forbiddenTerminalId } = flags;
      if (mode !== undefined && mode !== "auto" && mode !== "u")
        throw badUsage("Ks_local needs GBA_U, so --mode takes auto or u here");
      // A terminal uses one credential, and the suite tries both.
      const terminal = {
        ...(await terminalOptions({ ...flags, pskFile: undefined })),
        ...(await terminalOptions(flags)),
      };
      if (!terminal.certificate && !terminal.psk) {
        throw badUsage(
          "the suite needs the credentials of a terminal",
          "Give --cert and --key, --psk-file, or both.",
        );
      }
      const me = { ...(await meOptions(flags)), mode, onWarning: warn };
      return withCard(flags, (link) => run({ link, me, terminal, forbiddenTerminalId }));
    },
  );
}

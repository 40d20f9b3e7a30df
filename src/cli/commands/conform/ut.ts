import type { Command } from "commander";
import { utSuite } from "../../../conformance/ut/suite.js";
import { type UtFlags, addUtFlags } from "../../flags/ut.js";
import { badUsage } from "../../flags/values.js";
import { warn } from "../../runtime/output.js";
import { defineSuite } from "./frame.js";
import { withUe } from "./handset.js";

const HELP = `
It changes call waiting and adds a deactivated rule, and puts the document back after each case.`;

export function define(command: Command): void {
  command.argument("[url]", "the XCAP root, in place of --xcap").addHelpText("after", HELP);
  defineSuite(addUtFlags(command), utSuite, async (flags: UtFlags, run) => {
    const xcap = command.args.at(0) ?? flags.xcap;
    // The suite writes, so it never goes to a server that the user has not named.
    if (xcap === undefined) throw badUsage("no XCAP server was given", "Give its root with --xcap.");
    let isChanged = false;
    const onChanged = (changed: boolean): void => void (isChanged = changed);
    try {
      return await withUe(flags, (ue) => run({ ...ue, xcap, user: flags.user, onChanged }));
    } finally {
      if (isChanged) warn('the run ended before the document was put back; check it with "simstrap ut show"');
    }
  });
}

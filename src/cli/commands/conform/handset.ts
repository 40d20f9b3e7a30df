import type { CardLink } from "../../../apdu/card-link.js";
import type { MeOptions } from "../../../me/options.js";
import { badUsage } from "../../flags/values.js";
import type { MeFlags } from "../../flags/shared.js";
import { withMe } from "../../runtime/with-me.js";

/** Opens the card for a suite that plays the UE. Its keys stay in memory, apart from those of other commands. */
export function withUe<Result>(
  flags: MeFlags,
  action: (ue: MeOptions & { card: CardLink }) => Promise<Result>,
): Promise<Result> {
  const akaOnly = (): never => {
    throw badUsage(`this suite bootstraps with AKA, and not with --mode ${flags.mode}`);
  };
  if (flags.mode === "2g" || flags.mode === "digest") akaOnly();
  // The ME's warnings are not printed: the run records the trace, and its verdicts report the same faults.
  return withMe({ ...flags, verbose: undefined, trace: undefined }, "conform", (me, card = akaOnly()) =>
    action({ ...me.options, home: undefined, onWarning: undefined, card }),
  );
}

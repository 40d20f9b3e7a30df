// How the suite judges:
// - A client has trusted the BSF's answer if it takes the B-TID to the NAF. The exit status counts only where no
//   request can tell: for the NAF's `rspauth`, and for a client that only bootstraps.
// - A client whose `User-Agent` has no `3gpp-gba-tmpi` is taken to be of an earlier release, and the `tmpi` cases are
//   skipped.
// - A first realm that is the IMPI's domain, and an answer to the `-uicc` realm from the ME, each break a "shall".
import { UnreachableError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import type { Suite } from "../case.js";
import { UeHarness, type UeTarget } from "./harness.js";
import { UA_CASES } from "./ua.js";
import { UB_CASES } from "./ub.js";
import type { TestedUe } from "./verdicts.js";

export const ueSuite: Suite<UeTarget, TestedUe> = {
  name: "ue",
  cases: [...UB_CASES, ...UA_CASES],
  async open(target, trace) {
    const harness = new UeHarness(target, trace);
    try {
      await harness.start();
      const baseline = await harness.runClient();
      if (baseline.ub.length + baseline.ua.length > 0) return { harness, baseline };
      throw new UnreachableError("silent-client", `the client sent no request, and ${baseline.how}`, {
        hint: `It must fetch {url} with the BSF {bsf}. If it cannot resolve names under .localhost, add ${option("host")} localhost.`,
      });
    } catch (error) {
      await harness.close();
      throw error;
    }
  },
  close: ({ harness }) => harness.close(),
  dependents: {
    "ub.first-request": ["ub.echo", "ub.qop", "ub.response"],
    "ub.echo": ["ub.response"],
    "ub.qop": ["ub.response"],
  },
  describe: ({ baseline: { ub, ua } }) =>
    `the client ${quote([...ub, ...ua][0].headers["user-agent"] ?? "with no User-Agent")}`,
};

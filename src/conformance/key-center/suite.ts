// How the suite judges:
// If the valid request is refused, one case fails and the rest are skipped. A 503 or 504 to the first request is exit
// status 3. TS 33.110 leaves the coding of the values open: requests use simstrap's, and a response whose values are
// not hex skips the cases that must read them.
import { publicUrl } from "../../trace/about.js";
import type { Suite } from "../case.js";
import { GRANT_CASES } from "./grants.js";
import { REFUSAL_CASES } from "./refusals.js";
import { type KeyCenterTarget, type TestedCenter, openTestedCenter } from "./tested-center.js";

export const keyCenterSuite: Suite<KeyCenterTarget, TestedCenter> = {
  name: "key-center",
  cases: [...GRANT_CASES, ...REFUSAL_CASES],
  open: openTestedCenter,
  dependents: {
    "response.schema": ["response.btid", "response.lifetime", "response.counter-limit", "key"],
    "response.counter-limit": ["key"],
    "key.accepted": ["key.per-application"],
    "terminal.anonymous": ["terminal.untrusted"],
  },
  describe: ({ address }) => `Key Center ${publicUrl(new URL(address.url))}`,
};

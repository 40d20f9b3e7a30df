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

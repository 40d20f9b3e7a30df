import type { Suite } from "../case.js";
import { GRANT_CASES } from "./grants.js";
import { REFUSAL_CASES } from "./refusals.js";
import { type KeyCenterTarget, type TestedCenter, openTestedCenter } from "./tested-center.js";

export const keyCenterSuite: Suite<KeyCenterTarget, TestedCenter> = {
  name: "key-center",
  cases: [...GRANT_CASES, ...REFUSAL_CASES],
  open: openTestedCenter,
};

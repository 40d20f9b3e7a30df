import { UnreachableError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import type { Suite } from "../case.js";
import { Stage, type UeTarget } from "./stage.js";
import { UA_CASES } from "./ua.js";
import { UB_CASES } from "./ub.js";
import type { TestedUe } from "./verdicts.js";

export const ueSuite: Suite<UeTarget, TestedUe> = {
  name: "ue",
  cases: [...UB_CASES, ...UA_CASES],
  async open(target, trace) {
    const stage = new Stage(target, trace);
    try {
      await stage.start();
      const usual = await stage.play();
      if (usual.ub.length + usual.ua.length > 0) return { stage, usual };
      throw new UnreachableError("silent-client", `the client sent no request, and ${usual.how}`, {
        hint: `It must fetch {url} with the BSF {bsf}. If it cannot resolve names under .localhost, add ${option("host")} localhost.`,
      });
    } catch (error) {
      await stage.close();
      throw error;
    }
  },
  close: ({ stage }) => stage.close(),
};

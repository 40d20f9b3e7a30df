// The BSF's service-based side, for NAFs outside this process.
import { serveNbsp } from "../../network/nbsp/server.js";
import { bsfInterface, startInterface } from "./interface.js";
import type { Endpoints, LabContext } from "../context.js";

export function start(lab: LabContext): Promise<Endpoints> {
  return startInterface(lab, "nbsp", bsfInterface(lab, "nbsp"), (options) =>
    serveNbsp(lab.znProvider, options),
  );
}

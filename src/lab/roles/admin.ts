// The live page, the health check and the metrics, for whoever runs the lab.
import type { IncomingMessage } from "node:http";
import { type Reply, failureReply, jsonReply, typedReply } from "../../network/http/reply.js";
import { serve } from "../../network/http/server.js";
import type { Endpoints, LabContext } from "../context.js";

const HEALTH_ENTRY_MS = 1000;

/** `earlier` has the other fields of the ready line, since this role starts last. */
export async function start(lab: LabContext, earlier: Endpoints): Promise<Endpoints> {
  const answer = async (request: IncomingMessage): Promise<Reply> => {
    if (request.url === "/metrics") return typedReply(200, "text/plain; version=0.0.4", lab.metrics.text());
    if (request.url !== "/health")
      return (await import("../page/serve.js")).servePage(request, lab, { ...earlier, admin }, lab.history);
    // The check is a write, because reads still work on a full disk and on a Redis that is full or read-only.
    return lab.network.store
      .set("health", "", HEALTH_ENTRY_MS)
      .then(() => jsonReply({ status: "ok" }), failureReply);
  };
  const listener = serve(answer, { party: "Server", operation: "admin" });
  const address = { ...lab.config.admin, hostname: lab.config.admin.hostname ?? lab.nameOf("admin") };
  const admin: string = await lab.listenHttp("admin", listener, address).catch((error: unknown) => {
    // Every process runs this role, so processes that share a configuration fall back to a free port.
    if (address.port !== undefined) throw error;
    return lab.listenHttp("admin", listener, { ...address, port: 0 });
  });
  return { admin };
}

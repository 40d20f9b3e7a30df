// The health check and the metrics, for whoever runs the lab.
import { type Reply, failureReply, jsonReply, refusal, typedReply } from "../../network/http/reply.js";
import { serve } from "../../network/http/server.js";
import type { Endpoints, LabContext } from "../context.js";

const HEALTH_ENTRY_MS = 1000;

export async function start(lab: LabContext): Promise<Endpoints> {
  const answer = async (path: string | undefined): Promise<Reply> => {
    if (path === "/metrics") return typedReply(200, "text/plain; version=0.0.4", lab.metrics.text());
    if (path !== "/health") return refusal(404, { result: "not-found" });
    // A full disk, and a Redis that is full or read-only, still answer a read.
    return lab.network.store
      .set("health", "", HEALTH_ENTRY_MS)
      .then(() => jsonReply({ status: "ok" }), failureReply);
  };
  const listener = serve(({ url }) => answer(url), { party: "Server", operation: "admin" });
  const address = { ...lab.config.admin, hostname: lab.nameOf("admin") };
  const admin = await lab.listenHttp("admin", listener, address).catch((error: unknown) => {
    // Every process has this role, so those that share one configuration would all want the same port.
    if (address.port !== undefined) throw error;
    return lab.listenHttp("admin", listener, { ...address, port: 0 });
  });
  return { admin };
}

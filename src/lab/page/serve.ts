// The routes of the live page, and who may see it.
import type { IncomingMessage } from "node:http";
import type { HeaderLines } from "../../core/trace.js";
import type { Markup } from "../../html/markup.js";
import { withoutPort } from "../../network/http/digest.js";
import { type Reply, refusal, typedReply } from "../../network/http/reply.js";
import { isLocalHost } from "../../network/peers/access.js";
import type { LabContext } from "../context.js";
import type { Endpoints } from "../endpoints.js";
import type { History } from "../events/history.js";
import { exchangePage, forgottenPage } from "./exchange.js";
import { overviewPage } from "./overview.js";
import { LIVE_SCRIPT } from "./script.js";

const HEADERS: HeaderLines = [
  ["Cache-Control", "no-store"],
  ["Content-Security-Policy", "frame-ancestors 'none'"],
  ["Cross-Origin-Resource-Policy", "same-origin"],
  ["X-Content-Type-Options", "nosniff"],
];

const page = (status: number, content: Markup): Reply =>
  typedReply(status, "text/html; charset=utf-8", content.toString(), HEADERS);

function objectionTo(
  { method, headers, socket }: IncomingMessage,
  lab: LabContext,
  url: string,
): Reply | undefined {
  const refuse = (status: number, text: string): Reply =>
    typedReply(status, "text/plain", `${text}\n`, HEADERS);
  // The page names subscribers. Opening the lab to handsets with the top-level `bind` does not open it too.
  if (lab.config.admin.bind === undefined && !isLocalHost(socket.remoteAddress ?? ""))
    return refuse(
      403,
      "The live page is only for the lab's own machine. Set admin.bind to open it to others.",
    );
  // A site that points its own name at this address (DNS rebinding) could otherwise read the page.
  if (withoutPort(headers.host ?? "") !== new URL(url).hostname)
    return refuse(421, `The live page is at ${url}`);
  if (method === "GET" || method === "HEAD") return undefined;
  return refusal(405, { result: "bad-request" }, [["Allow", "GET, HEAD"]]);
}

export async function servePage(
  request: IncomingMessage,
  lab: LabContext,
  endpoints: Endpoints,
  history: History,
): Promise<Reply> {
  const [path] = (request.url ?? "/").split("?", 1);
  const [route, id] = /^\/(?:live\.js|events\/(\d+))?$/.exec(path) ?? [];
  if (route === undefined) return refusal(404, { result: "not-found" });
  const objection = objectionTo(request, lab, endpoints.admin);
  if (objection) return objection;
  if (path === "/") return page(200, await overviewPage(lab, endpoints, history));
  if (path === "/live.js") return typedReply(200, "text/javascript", LIVE_SCRIPT, HEADERS);
  const event = history.events().find((each) => each.id === Number(id));
  return event ? page(200, exchangePage(event, history)) : page(404, forgottenPage());
}

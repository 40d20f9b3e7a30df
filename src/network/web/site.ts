// A NAF that logs users in by web GBA: steps 3, 4, 15 and 16 of TS 33.222 D.2.1.
import type { IncomingMessage } from "node:http";
import type { TLSSocket } from "node:tls";
import { base64, equalText, fromUtf8, hex } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import { UA, makeNafId } from "../../gba/naf-id.js";
import type { HeaderLines } from "../../core/trace.js";
import { ksJsNaf } from "../../crypto/web-gba.js";
import { channelBindings } from "../../wire/tls/channel-bindings.js";
import { cipherSuiteOf } from "../../wire/tls/session.js";
import type { NetworkContext } from "../context.js";
import { type Reply, jsonReply, refusal, typedReply } from "../http/reply.js";
import { type Handler, requestBody } from "../http/server.js";
import { hostnameOf } from "../naf/digest.js";
import type { Identity, NafKeys } from "../naf/keys.js";
import { LOGIN_FILES } from "./login-page.js";

export interface WebSite {
  readonly hostnames: readonly string[];
  readonly keys: NafKeys;
  /** The tls-server-end-point binding of this server's own certificate. */
  readonly serverEndPoint: Uint8Array;
}

const ALWAYS: HeaderLines = [
  ["Cache-Control", "no-store"],
  ["Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'"],
  ["X-Content-Type-Options", "nosniff"],
];

const SESSION_COOKIE = /(?:^|;)\s*session=([0-9a-f]{32})\s*(?:;|$)/;

/** Step 15. The token is bound to its TLS connection, so a token from another connection fails. */
async function verifyToken(
  site: WebSite,
  socket: TLSSocket,
  host: string,
  btid: string,
  token: string,
): Promise<Identity> {
  const nafId = makeNafId(host, UA.webGba(cipherSuiteOf(socket)));
  const bindings = channelBindings(socket, site.serverEndPoint);
  const { gbaType } = await site.keys.fetch(btid, nafId);
  const { key, identity } = await site.keys.select(btid, nafId, gbaType === "digest" ? "digest" : "me");
  if (equalText(base64(ksJsNaf(key, bindings)), token)) return identity;
  throw new RefusedError("wrong-token", "the token is not this B-TID's Ks_js_NAF for this TLS connection");
}

async function login(
  request: IncomingMessage,
  host: string,
  site: WebSite,
  context: NetworkContext,
): Promise<Reply> {
  const form = new URLSearchParams(fromUtf8(await requestBody(request)));
  const [btid, token] = [form.get("btid"), form.get("token")];
  if (!btid || !token) return refusal(400, { result: "bad-request", reason: "the form lacks btid or token" });
  try {
    const { impi, nafId, expires, uss } = await verifyToken(
      site,
      request.socket as TLSSocket,
      host,
      btid,
      token,
    );
    const user = JSON.stringify({
      impi,
      btid,
      nafId: hex(nafId),
      expires: isoTime(expires),
      uids: uss?.uids,
    });
    const session = hex(context.random(16));
    await context.store.set(`web:${host}:${session}`, user, Math.max(1, expires - context.clock()));
    const cookie = `session=${session}; Path=/; Secure; HttpOnly; SameSite=Strict`;
    return { ...userReply(user, [["Set-Cookie", cookie]]), outcome: { result: "ok", subject: impi ?? btid } };
  } catch (error) {
    if (!(error instanceof RefusedError)) throw error;
    // The page is told the reason, since it should bootstrap again only for an unknown B-TID.
    const outcome = { result: error.code, subject: btid, reason: error.message };
    return { ...jsonReply({ error: error.code }), status: 403, outcome };
  }
}

function userReply(user: string, headers?: HeaderLines): Reply {
  return typedReply(200, "application/json", `${user}\n`, headers);
}

async function whoami(request: IncomingMessage, host: string, { store }: NetworkContext): Promise<Reply> {
  const session = SESSION_COOKIE.exec(request.headers.cookie ?? "")?.[1];
  const user = session && (await store.get(`web:${host}:${session}`));
  return user ? userReply(user) : refusal(403, { result: "not-logged-in" });
}

export function webSite(site: WebSite, context: NetworkContext): Handler {
  const answer = (request: IncomingMessage): Promise<Reply> | Reply => {
    const host = hostnameOf(request, site.hostnames);
    if (typeof host !== "string") return host;
    const [path] = (request.url ?? "/").split("?");
    const allowed = path === "/login" ? ["POST"] : ["GET", "HEAD"];
    if (!allowed.includes(request.method ?? ""))
      return refusal(405, { result: "bad-request" }, [["Allow", allowed.join(", ")]]);
    if (path === "/login") return login(request, host, site, context);
    if (path === "/whoami") return whoami(request, host, context);
    const file = LOGIN_FILES.get(path);
    return file
      ? typedReply(200, `${file.type}; charset=utf-8`, file.text)
      : refusal(404, { result: "not-found" });
  };
  return async (request) => {
    const reply = await answer(request);
    return { ...reply, headers: [...reply.headers, ...ALWAYS] };
  };
}

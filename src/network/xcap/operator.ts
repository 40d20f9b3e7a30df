// The route by which an operator's call server reads any subscriber's document. It takes a bearer token (RFC 6750).
import { timingSafeEqual } from "node:crypto";
import { utf8 } from "../../core/bytes.js";
import { sha } from "../../crypto/hash.js";
import { refusal } from "../http/reply.js";
import type { Handler } from "../http/server.js";
import type { Store } from "../store/store.js";
import { isRead, notAllowed, serveXcap } from "./server.js";
import type { FindUser } from "./users.js";

export function operatorRoute(token: string, store: Store, findUser: FindUser): Handler {
  // Hashes have one length, so the comparison reveals nothing of the token's.
  const expected = sha("sha256", utf8(token));
  return async (request) => {
    const given = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1] ?? "";
    if (!timingSafeEqual(sha("sha256", utf8(given)), expected)) {
      const outcome = { result: "wrong-token", reason: "the bearer token is missing or wrong" };
      return refusal(401, outcome, [["WWW-Authenticate", 'Bearer realm="xcap"']]);
    }
    if (!isRead(request)) return notAllowed("GET, HEAD");
    const unknown = { result: "not-found", reason: "the path does not name exactly one subscriber" };
    return serveXcap(request, store, (user) => (user && findUser(user)?.owner) ?? refusal(404, unknown));
  };
}

import { once } from "node:events";
import { createServer } from "node:http";
import { failureReply, sendReply } from "#test/index/network/http.js";
import { MemoryStore } from "#test/index/network/store.js";
import { documentKey, serveXcap, storedDocument } from "#test/index/network/xcap.js";

export const SS = "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
export const CP = "urn:ietf:params:xml:ns:common-policy";
export const QUERY = `?xmlns(ss=${SS})xmlns(cp=${CP})`;
export const ELEMENT = "application/xcap-el+xml";
export const ATTRIBUTE = "application/xcap-att+xml";

export const simservs = (content) => `<simservs xmlns="${SS}" xmlns:cp="${CP}">${content}</simservs>`;

/**
 * An XCAP server with one document and no authentication. `around(request, next, server)` may change what it does.
 * `seen` lists its requests, and `stored()` gives its document.
 */
export async function xcapServer(t, document, around = (request, next) => next(request)) {
  const store = new MemoryStore(Date.now);
  const xcap = {
    seen: [],
    stored: () => storedDocument(store, "owner"),
    store: (text) => store.set(documentKey("owner"), text),
  };
  if (document !== undefined) await xcap.store(document);
  const next = (request) => serveXcap(request, store, () => "owner");
  const server = createServer(async (request, response) => {
    xcap.seen.push({ method: request.method, url: request.url, headers: request.headers });
    sendReply(response, await Promise.resolve(around(request, next, xcap)).catch(failureReply));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => (server.closeAllConnections(), server.close()));
  return Object.assign(xcap, { root: `http://127.0.0.1:${server.address().port}/` });
}

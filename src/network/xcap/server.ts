// An XCAP server (RFC 4825 8) for the application usages simservs (TS 24.623) and xcap-caps.
import type { IncomingMessage } from "node:http";
import { hex, utf8 } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../../core/limits.js";
import type { HeaderLines } from "../../core/trace.js";
import { sha } from "../../crypto/hash.js";
import { Conflict, formatConflict } from "../../wire/xcap/conflict.js";
import { CAPS_PATH, MEDIA_TYPES, SIMSERVS, XCAP_CAPS } from "../../wire/xcap/names.js";
import { BadSelector, type Selector, parseSelector } from "../../wire/xcap/selector.js";
import { parseDocument } from "../../wire/xcap/tree.js";
import { failedPrecondition } from "../http/preconditions.js";
import { type Reply, bareReply, refusal, typedReply } from "../http/reply.js";
import { requestBody } from "../http/server.js";
import type { Store } from "../store/store.js";
import { afterDelete, afterPut } from "./changes.js";
import { CAPABILITIES, FIRST_DOCUMENT } from "./documents.js";
import { readNode } from "./nodes.js";

/** Gives the owner of the document that a path names, or the refusal. The short path names no user. */
export type Authorise = (user: string | undefined) => Promise<string | Reply> | string | Reply;

const SIMSERVS_PATH = /^(?:\/simservs\.ngn\.etsi\.org\/users\/([^/]+))?\/simservs(?:\.xml)?$/;
const SEPARATOR = /\/(?:~|%7e){2}\//i;

/** A key with no value means the first document, so a deleted document needs a value of its own. */
const DELETED = "";

/** What HTTP tools send unless told otherwise. A whole document may come as one of these. */
const GENERIC_TYPE = /^(|text\/(plain|xml)|application\/(xml|octet-stream|x-www-form-urlencoded))$/;

export const documentKey = (owner: string): string => `naf:simservs:${owner}`;

function documentIn(stored: string | undefined): string | undefined {
  return stored === DELETED ? undefined : (stored ?? FIRST_DOCUMENT);
}

/** Undefined if its owner has deleted it. */
export async function storedDocument(store: Store, owner: string): Promise<string | undefined> {
  return documentIn(await store.get(documentKey(owner)));
}

const etagOf = (document: string): string => `"${hex(sha("sha256", utf8(document))).slice(0, 16)}"`;

const notFound = (reason: string): Reply => refusal(404, { result: "not-found", reason });

export function notAllowed(allowed: string): Reply {
  return refusal(405, { result: "bad-request", reason: `this resource takes ${allowed}` }, [
    ["Allow", allowed],
  ]);
}

export const isRead = ({ method }: IncomingMessage): boolean => method === "GET" || method === "HEAD";

function read(
  request: IncomingMessage,
  document: string | undefined,
  selector: Selector | undefined,
  documentType: string = MEDIA_TYPES.document,
): Reply {
  if (document === undefined) return notFound("the document has been deleted");
  const body = selector ? readNode(parseDocument(document), selector) : document;
  if (body === undefined)
    return notFound("the selector does not select exactly one node; check its namespaces");
  const etag = etagOf(document);
  // Clause 9: a cache cannot know that a change to one node changes the others.
  const headers: HeaderLines = [
    ["ETag", etag],
    ["Cache-Control", "no-cache"],
  ];
  const type = selector ? MEDIA_TYPES[selector.kind] : documentType;
  return failedPrecondition(request, etag) ?? typedReply(200, type, body, headers);
}

/** The new value to store, with the status that reports it. */
type Change = (document: string | undefined) => Reply | { text: string; status: number };

function deletion(request: IncomingMessage, selector: Selector | undefined): Change {
  return (document) => {
    const found = read(request, document, selector);
    if (document === undefined || found.status !== 200) return found;
    return { text: selector ? afterDelete(document, selector) : DELETED, status: 200 };
  };
}

async function writing(request: IncomingMessage, selector: Selector | undefined): Promise<Change> {
  const body = await requestBody(request);
  // Digest's auth-int may have read the body already, under a higher limit.
  if (body.length > LIMITS.protocolBodyBytes)
    throw overLimit(RefusedError, "the request's body", sizeText(LIMITS.protocolBodyBytes));
  const type = (request.headers["content-type"] ?? "").split(";")[0].trim().toLowerCase();
  const wanted = MEDIA_TYPES[selector?.kind ?? "document"];
  return (document) => {
    if (type !== wanted && (selector || !GENERIC_TYPE.test(type)))
      return refusal(415, { result: "bad-request", reason: `the Content-Type must be ${wanted}` });
    if (document === undefined && request.headers["if-match"] !== undefined)
      return refusal(412, { result: "changed", reason: "the document has been deleted" });
    const refused = document === undefined ? undefined : failedPrecondition(request, etagOf(document));
    if (refused) return refused;
    const { text, created } = afterPut(document, selector, body);
    return { text, status: created ? 201 : 200 };
  };
}

/** When another request writes first, the change and its conditions are applied again, to what that one wrote. */
async function commit(store: Store, key: string, change: Change): Promise<Reply> {
  for (;;) {
    const stored = await store.get(key);
    const result = change(documentIn(stored));
    if (!("text" in result)) return result;
    const { text, status } = result;
    if (await store.compareAndSet(key, stored, text))
      return bareReply(status, text === DELETED ? [] : [["ETag", etagOf(text)]]);
  }
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new BadSelector(400, "the URI's percent-encoding is not UTF-8");
  }
}

function splitAt(text: string, separator: RegExp): [string, string | undefined] {
  const found = separator.exec(text);
  return found ? [text.slice(0, found.index), text.slice(found.index + found[0].length)] : [text, undefined];
}

async function answer(request: IncomingMessage, store: Store, authorise: Authorise): Promise<Reply> {
  const [target, query = ""] = splitAt(request.url ?? "/", /\?/);
  const [path, nodePath] = splitAt(target, SEPARATOR);
  const selectorIn = (namespace: string): Selector | undefined =>
    nodePath === undefined ? undefined : parseSelector(decoded(nodePath), decoded(query), namespace);
  if (path === `/${CAPS_PATH}`) {
    if (!isRead(request)) return notAllowed("GET, HEAD");
    return read(request, CAPABILITIES, selectorIn(XCAP_CAPS), MEDIA_TYPES.caps);
  }

  const match = SIMSERVS_PATH.exec(path);
  if (!match) return refusal(404, { result: "not-found" });
  const user = match.at(1);
  const owner = await authorise(user && decoded(user));
  if (typeof owner !== "string") return owner;
  const selector = selectorIn(SIMSERVS);
  if (isRead(request)) return read(request, await storedDocument(store, owner), selector);
  if (selector?.kind === "namespaces") return notAllowed("GET, HEAD");
  if (request.method === "PUT") return commit(store, documentKey(owner), await writing(request, selector));
  if (!user && !selector) return notAllowed("GET, HEAD, PUT");
  if (request.method !== "DELETE") return notAllowed("GET, HEAD, PUT, DELETE");
  return commit(store, documentKey(owner), deletion(request, selector));
}

/** Answers a request whose sender has been authenticated. The XCAP root is `/`. */
export function serveXcap(request: IncomingMessage, store: Store, authorise: Authorise): Promise<Reply> {
  return answer(request, store, authorise).catch((error: unknown) => {
    if (error instanceof BadSelector) {
      const result = error.status === 400 ? "bad-request" : "not-found";
      return refusal(error.status, { result, reason: error.message });
    }
    if (!(error instanceof Conflict)) throw error;
    const outcome = { result: "bad-document", reason: `${error.kind}: ${error.message}` };
    return { ...typedReply(409, MEDIA_TYPES.error, formatConflict(error)), outcome };
  });
}

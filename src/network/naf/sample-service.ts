// What the lab's NAFs serve: /whoami, and one XCAP document (RFC 4825) of supplementary services (TS 24.623).
import { isUtf8 } from "node:buffer";
import type { IncomingMessage } from "node:http";
import { unescape } from "node:querystring";
import { fromUtf8, hex, utf8 } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { codeOf, messageOf } from "../../core/errors.js";
import { sha } from "../../crypto/hash.js";
import { XML_DECLARATION, parseXml } from "../../wire/xml/document.js";
import { failedPrecondition } from "../http/preconditions.js";
import { type Reply, bareReply, jsonReply, refusal, typedReply } from "../http/reply.js";
import { requestBody } from "../http/server.js";
import type { Store } from "../store/store.js";
import type { CertificateIdentity } from "./certificates.js";
import type { Identity } from "./keys.js";

/** The XCAP path names a user. The short path means the caller's own document. */
const SIMSERVS_PATH = /^(?:\/simservs\.ngn\.etsi\.org\/users\/([^/]+))?\/simservs(?:\.xml)?$/;

const FIRST_DOCUMENT = `${XML_DECLARATION}<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap">
  <communication-waiting active="true"/>
  <originating-identity-presentation active="true"/>
  <communication-diversion active="false"/>
</simservs>
`;

const etagOf = (document: string): string => `"${hex(sha("sha256", utf8(document))).slice(0, 16)}"`;

type Caller = Identity | CertificateIdentity;

function whoami(authentication: string, caller: Caller): Reply {
  const expires = isoTime(caller.expires);
  if (!("btid" in caller)) return jsonReply({ authentication, ...caller, expires });
  const { btid, impi, keyMode, gbaType, nafId, uss } = caller;
  return jsonReply({
    authentication,
    impi,
    btid,
    keyMode,
    gbaType,
    nafId: hex(nafId),
    expires,
    uids: uss?.uids,
  });
}

/** The public identities by which an XCAP path may name the caller. */
function uidsOf(caller: Caller): readonly string[] {
  if ("btid" in caller) return caller.uss?.uids ?? [];
  return caller.altNames.filter((name) => name.startsWith("URI:")).map((name) => name.slice(4));
}

function ownerOf(caller: Caller): string {
  return uidsOf(caller)[0] ?? ("btid" in caller ? (caller.impi ?? caller.btid) : caller.subject);
}

function conflict(element: string, reason: string): Reply {
  const body = `${XML_DECLARATION}<xcap-error xmlns="urn:ietf:params:xml:ns:xcap-error"><${element}/></xcap-error>\n`;
  return {
    ...typedReply(409, "application/xcap-error+xml", body),
    outcome: { result: "bad-document", reason },
  };
}

/** The refusal of a body that is no simservs document. */
function documentFault(body: Uint8Array): Reply | undefined {
  try {
    const { name } = parseXml(body, "the document");
    if (name !== "simservs")
      return conflict("schema-validation-error", "the document's root is not simservs");
  } catch (error) {
    if (codeOf(error) === "bad-xml") return conflict("not-well-formed", messageOf(error));
    throw error;
  }
  return isUtf8(body) ? undefined : conflict("not-utf-8", "the document is not in UTF-8");
}

async function putDocument(request: IncomingMessage, store: Store, key: string): Promise<Reply> {
  const body = await requestBody(request);
  const fault = documentFault(body);
  const document = fromUtf8(body);
  // When another request writes first, the conditions are checked again, against what it wrote.
  for (;;) {
    const stored = await store.get(key);
    const refused = failedPrecondition(request, etagOf(stored ?? FIRST_DOCUMENT)) ?? fault;
    if (refused) return refused;
    if (await store.compareAndSet(key, stored, document)) return bareReply(200, [["ETag", etagOf(document)]]);
  }
}

async function simservs(request: IncomingMessage, caller: Caller, store: Store): Promise<Reply> {
  const key = `naf:simservs:${ownerOf(caller)}`;
  if (request.method === "PUT") return putDocument(request, store, key);
  if (request.method !== "GET" && request.method !== "HEAD") {
    return refusal(405, { result: "bad-request" }, [["Allow", "GET, HEAD, PUT"]]);
  }
  const document = (await store.get(key)) ?? FIRST_DOCUMENT;
  const etag = etagOf(document);
  return (
    failedPrecondition(request, etag) ??
    typedReply(200, "application/vnd.etsi.simservs+xml", document, [["ETag", etag]])
  );
}

export function sampleService(
  store: Store,
  authentication: "digest" | "psk" | "certificate",
): (request: IncomingMessage, caller: Caller) => Promise<Reply> {
  // The requests of one connection share their caller.
  const answers = new WeakMap<Caller, Reply>();
  return async (request, caller) => {
    const { url = "/" } = request;
    const path = url.includes("?") ? url.slice(0, url.indexOf("?")) : url;
    if (path === "/whoami" || path === "/") {
      if (!answers.has(caller)) answers.set(caller, whoami(authentication, caller));
      return answers.get(caller) as Reply;
    }
    const match = SIMSERVS_PATH.exec(path);
    if (!match) return refusal(404, { result: "not-found" });
    if (match[1] && !uidsOf(caller).includes(unescape(match[1]))) {
      return refusal(403, { result: "not-owner", reason: "the path names another user's document" });
    }
    return simservs(request, caller, store);
  };
}

// The PKI portal's end of Ua, TS 24.109 clause 6.
//
// Its answers:
// - 400: A missing, malformed or wrongly signed request; one over 64 KiB; a wrong method or media type; a missing or
//   malformed `in` or `ki`.
// - 401: The challenge. A body that changed on its way gets a new one.
// - 403: A key, usage or name that the table above refuses, or a proof of key origin that fails.
// - 404: An unknown path, host, `response` or CA.
// - 500: The CA has expired, or the record cannot be written.
// - 501: `/enrol/wim-auth-code`, if there is no `wimCodeKey`.
// - 503: The BSF or the store is out of reach. `Retry-After` is set.
// - 505: Not HTTP/1.1.
import type { X509Certificate } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { decodeCodeRequest } from "../../apdu/wim/code-request.js";
import { base64, hex } from "../../core/bytes.js";
import { RefusedError, codeOf, messageOf } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { authenticationCode, cardCodeKey } from "../../crypto/wim-code.js";
import { armour } from "../../wire/pki/armour.js";
import { answersQuery, decodeCaQuery } from "../../wire/pki/ca-query.js";
import { certificatePem, encodePkiPath, fingerprintOf, nameText } from "../../wire/pki/certificate.js";
import { fieldsOf, keyHash } from "../../wire/pki/fields.js";
import { MEDIA_TYPES, RESPONSE_TYPES, type ResponseType, hasMediaType } from "../../wire/pki/media-types.js";
import { FINGERPRINT_PARAMETER, encodePointer } from "../../wire/pki/pointer.js";
import { decodeRequest } from "../../wire/pki/request.js";
import { CLOSE, type Reply, failureReply, refusal, typedReply } from "../http/reply.js";
import { type Handler, requestBody } from "../http/server.js";
import type { DigestNaf } from "../naf/digest.js";
import type { Identity } from "../naf/keys.js";
import type { Issuer } from "./issuer.js";
import { mayEnrol } from "./policy.js";

const POINTED_PATH = "/certificate";

/** A refusal that states its reason. It is sent only to an authenticated subscriber, about its own request. */
function explained(status: number, result: string, reason: string): Reply {
  return { ...typedReply(status, "text/plain; charset=utf-8", `${reason}\n`), outcome: { result, reason } };
}

function targetOf({ url = "/" }: IncomingMessage): URL | undefined {
  const base = "http://portal.invalid";
  return URL.canParse(url, base) ? new URL(url, base) : undefined;
}

function delivery(type: ResponseType, chain: readonly X509Certificate[], host = ""): string {
  const [certificate, ca] = chain;
  if (type === "single") return certificatePem(certificate);
  if (type === "chain") return base64(encodePkiPath(chain));
  const pointer = encodePointer({
    displayName: "Subscriber certificate",
    caKeyHash: keyHash(fieldsOf(ca.raw).spki),
    subjectKeyHash: keyHash(fieldsOf(certificate.raw).spki),
    url: `http://${host}${POINTED_PATH}?${FINGERPRINT_PARAMETER}=${fingerprintOf(certificate)}`,
  });
  return armour("CERTIFICATE RESPONSE", pointer);
}

/** 6.2.1 */
async function enrol(
  issuer: Issuer,
  request: IncomingMessage,
  query: URLSearchParams,
  identity: Identity,
): Promise<Reply> {
  const wanted = query.get("response") ?? "single";
  const type = RESPONSE_TYPES.find((candidate) => candidate === wanted);
  if (!type)
    return explained(404, "not-found", `response is ${quote(wanted)}, not ${RESPONSE_TYPES.join(" or ")}`);
  if (request.method !== "POST" || !hasMediaType(request.headers["content-type"], "request"))
    return explained(400, "bad-request", `enrolment takes a POST of ${MEDIA_TYPES.request[0]}`);
  try {
    const certificate = await issuer.issue(decodeRequest(await requestBody(request), "the body"), identity);
    const body = delivery(type, [certificate, ...issuer.settings.chain], request.headers.host);
    const reason = `issued ${certificate.serialNumber.toLowerCase()} to ${nameText(certificate.subject)}`;
    return { ...typedReply(200, MEDIA_TYPES[type][0], body), outcome: { result: "ok", reason } };
  } catch (error) {
    if (error instanceof RefusedError) return explained(403, error.code, error.message);
    const code = codeOf(error);
    return code === "bad-certificate-request" ? explained(400, code, messageOf(error)) : failureReply(error);
  }
}

/** 6.2.2 and 6.2.3. The challenge names the operation, so both are answered alike. */
function deliverCode(
  issuer: Issuer,
  { method }: IncomingMessage,
  query: URLSearchParams,
  identity: Identity,
): Reply {
  const { codeKey } = issuer.settings.wim;
  if (!codeKey)
    return explained(501, "not-implemented", "this portal has no key for WIM authentication codes");
  const asked = decodeCodeRequest(query.get("request") ?? "");
  if (method !== "GET" || !asked)
    return explained(
      400,
      "bad-request",
      "a code is asked for with GET, and request=error:AuthReq:SERIAL:CHALLENGE in hex",
    );
  if (!mayEnrol(identity))
    return explained(403, "usage-not-allowed", "the subscriber's USS allows no certificate");
  const code = authenticationCode(cardCodeKey(codeKey, asked.serialNumber), asked.challenge);
  const reason = `gave an authentication code to the WIM ${asked.serialNumber}`;
  return { ...typedReply(200, "text/plain", hex(code).toUpperCase()), outcome: { result: "ok", reason } };
}

/** 6.3.1. It needs no USS: TS 33.221 4.4.4 always allows it. */
function deliverCa(issuer: Issuer, { method }: IncomingMessage, parameters: URLSearchParams): Reply {
  const query = method === "GET" ? decodeCaQuery(parameters) : "a CA certificate is asked for with GET";
  if (typeof query === "string") return explained(400, "bad-request", query);
  for (const ca of issuer.settings.chain) {
    if (answersQuery(ca, query)) return typedReply(200, MEDIA_TYPES.ca[0], certificatePem(ca));
  }
  const withKey = query.keyId ? " with that key identifier" : "";
  return explained(
    404,
    "unknown-ca",
    `the portal has no CA named ${quote(query.issuer.toString())}${withKey}`,
  );
}

/** A UE passes a certificate's URL on to other servers. They have no GBA key, so the URL needs no authentication. */
async function pointedTo(issuer: Issuer, query: URLSearchParams): Promise<Reply> {
  const pem = await issuer.find(query.get(FINGERPRINT_PARAMETER) ?? "");
  if (pem !== undefined) return typedReply(200, MEDIA_TYPES.single[0], pem);
  return refusal(404, { result: "not-found", reason: "no valid certificate has that fingerprint" });
}

/** Tables 6.2.4-1 and 6.3.2-1 rule out two statuses that other NAFs use. */
function withinTables(reply: Reply): Reply {
  if (reply.status === 413) return { ...reply, status: 400 };
  return reply.status === 421 && reply.outcome ? refusal(404, reply.outcome, CLOSE) : reply;
}

export function pkiPortal(issuer: Issuer, naf: DigestNaf): Handler {
  const forSubscribers = naf.protect(async (request, identity) => {
    const target = targetOf(request);
    switch (target?.pathname) {
      case "/enrol":
        return enrol(issuer, request, target.searchParams, identity);
      case "/getcertificate":
        return deliverCa(issuer, request, target.searchParams);
      case "/enrol/wim-auth-code":
        return deliverCode(issuer, request, target.searchParams, identity);
      default:
        return explained(404, "not-found", "this portal serves /enrol and /getcertificate");
    }
  });
  return async (request) => {
    const target = targetOf(request);
    if (target?.pathname === POINTED_PATH && request.method === "GET")
      return pointedTo(issuer, target.searchParams);
    if (request.httpVersion !== "1.1")
      return refusal(505, { result: "bad-request", reason: "the portal takes HTTP/1.1 only" }, CLOSE);
    return withinTables(await forSubscribers(request).catch(failureReply));
  };
}

// Subscriber certificate enrolment, TS 24.109 6.2.1.
import { type KeyObject, type X509Certificate, generateKeyPair } from "node:crypto";
import { promisify } from "node:util";
import { EMPTY, utf8 } from "../../core/bytes.js";
import { quote } from "../../core/text.js";
import { unarmour } from "../../wire/pki/armour.js";
import { issuerOf } from "../../wire/pki/ca-query.js";
import { decodeCertificates, decodePkiPath, fingerprintOf, isChain } from "../../wire/pki/certificate.js";
import { MEDIA_TYPES, RESPONSE_TYPES, type ResponseType, hasMediaType } from "../../wire/pki/media-types.js";
import { FINGERPRINT_PARAMETER, pointerUrl } from "../../wire/pki/pointer.js";
import { type CertificationRequest, armourRequest } from "../../wire/pki/request.js";
import type { MobileEquipment } from "../mobile-equipment.js";
import { fetchCa } from "./ca.js";
import { type Portal, answerOf, askPortal, badAnswer } from "./portal.js";

export interface Enrolment {
  /** The portal's choice, which need not be the UE's. */
  readonly response: ResponseType;
  /** The subscriber's certificate, and then any CAs that came with it, each the issuer of the one before. */
  readonly chain: readonly X509Certificate[];
  /** The URL that the certificate was fetched from, if the portal sent one in its place. */
  readonly url?: string;
}

const generate = promisify(generateKeyPair);

export const KEY_TYPES = {
  ec: () => generate("ec", { namedCurve: "P-256" }),
  rsa: () => generate("rsa", { modulusLength: 2048 }),
};

export async function newKey(type: keyof typeof KEY_TYPES = "ec"): Promise<KeyObject> {
  return (await KEY_TYPES[type]()).privateKey;
}

const contentOf = (body: Uint8Array): Uint8Array => unarmour(body).at(0)?.bytes ?? EMPTY;

/** rspauth protects the URL only. The certificate there is checked against a fingerprint in the URL, or against its CA. */
async function follow(
  me: MobileEquipment,
  portal: Portal,
  body: Uint8Array,
): Promise<Omit<Enrolment, "response">> {
  const text = pointerUrl(contentOf(body));
  if (text === undefined) throw badAnswer("is a pointer in a layout that simstrap cannot read");
  if (!/^https?:/i.test(text) || !URL.canParse(text))
    throw badAnswer(`points to ${quote(text)}, which is not an HTTP URL`);
  const url = new URL(text);
  const step = "the request for the certificate that it pointed to";
  const served = await answerOf(
    await me.http.send({ method: "GET", url, headers: () => [], peer: "PKI portal", step }),
  );
  const certificate = decodeCertificates(served.body)?.[0];
  if (!certificate) throw badAnswer(`points to ${quote(text)}, which serves no certificate`);

  const fingerprint = url.searchParams.get(FINGERPRINT_PARAMETER);
  const beside = { ...portal, url: new URL(".", portal.url) };
  const proved =
    fingerprint === null
      ? isChain([certificate, await fetchCa(me, beside, issuerOf(certificate))])
      : fingerprint === fingerprintOf(certificate);
  if (!proved) throw badAnswer("points to a certificate that was changed on its way here");
  return { chain: [certificate], url: url.href };
}

function certificatesIn(response: "single" | "chain", body: Uint8Array): X509Certificate[] {
  const chain = response === "single" ? decodeCertificates(body) : decodePkiPath(contentOf(body));
  if (!chain) throw badAnswer(`is not ${response === "single" ? "a certificate" : "a PkiPath"}`);
  // Some encoders put the root last, as TLS does.
  if (!isChain(chain) && !isChain(chain.reverse()))
    throw badAnswer("holds certificates that do not form a chain");
  return chain;
}

export async function enrol(
  me: MobileEquipment,
  portal: Portal,
  request: CertificationRequest,
  wanted: ResponseType = "chain",
): Promise<Enrolment> {
  const { contentType, body } = await askPortal(me, portal, {
    method: "POST",
    path: "enrol",
    query: `response=${wanted}`,
    headers: [["Content-Type", MEDIA_TYPES.request[0]]],
    body: utf8(armourRequest(request)),
  });
  const response = RESPONSE_TYPES.find((type) => hasMediaType(contentType, type));
  if (!response)
    throw badAnswer(
      `has the type ${quote(contentType ?? "")}, which is not a certificate, a chain or a pointer`,
    );
  const delivered =
    response === "pointer" ? await follow(me, portal, body) : { chain: certificatesIn(response, body) };
  if (!delivered.chain[0].publicKey.equals(request.publicKey))
    throw badAnswer("is a certificate for another key than the request's");
  return { response, ...delivered };
}

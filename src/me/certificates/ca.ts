import type { X509Certificate } from "node:crypto";
import { quote } from "../../core/text.js";
import { type CaQuery, OWN_CA, answersQuery, encodeCaQuery } from "../../wire/pki/ca-query.js";
import { decodeCertificates, nameText } from "../../wire/pki/certificate.js";
import { MEDIA_TYPES, hasMediaType } from "../../wire/pki/media-types.js";
import type { MobileEquipment } from "../mobile-equipment.js";
import { type Portal, askPortal, badAnswer } from "./portal.js";

/** TS 24.109 6.3.1. The certificate is the portal's, and the one that was asked for; to trust it is the user's choice. */
export async function fetchCa(
  me: MobileEquipment,
  portal: Portal,
  query: CaQuery = OWN_CA,
): Promise<X509Certificate> {
  const { contentType, body } = await askPortal(me, portal, {
    method: "GET",
    path: "getcertificate",
    query: encodeCaQuery(query),
    headers: [],
  });
  if (!hasMediaType(contentType, "ca"))
    throw badAnswer(`has the type ${quote(contentType ?? "")}, not ${MEDIA_TYPES.ca[0]}`);
  const [ca, ...more] = decodeCertificates(body) ?? [];
  if (!ca || more.length > 0) throw badAnswer("is not one certificate");
  const subject = quote(nameText(ca.subject));
  if (!ca.ca) throw badAnswer(`is the certificate of ${subject}, which is not a CA`);
  if (!answersQuery(ca, query))
    throw badAnswer(`is a certificate of ${subject}, with another name or key than was asked for`);
  return ca;
}

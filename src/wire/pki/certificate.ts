// X.509 certificates as the PKI portal delivers them: alone, or as a PkiPath (RFC 6066 10.1).
import { X509Certificate } from "node:crypto";
import { decodeTlvs, encodeTlv } from "../../apdu/tlv.js";
import { hex, utf8 } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { sha } from "../../crypto/hash.js";
import { SEQUENCE, armour, isSequence, unarmour } from "./armour.js";

export const certificatePem = ({ raw }: X509Certificate): string => armour("CERTIFICATE", raw);

export const fingerprintOf = ({ raw }: X509Certificate): string => hex(sha("sha256", raw));

/** Node puts each part of a name on a line of its own, and gives nothing for an empty name. */
export const nameText = (name: string | undefined): string => name?.replaceAll("\n", ", ") ?? "";

export function hasIssued(issuer: X509Certificate, certificate: X509Certificate): boolean {
  return certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
}

/** Whether each certificate is signed by the CA that follows it. */
export function isChain(chain: readonly X509Certificate[]): boolean {
  return chain.slice(1).every((issuer, i) => issuer.ca && hasIssued(issuer, chain[i]));
}

/** A text that says why these CAs cannot be used at this time, if they cannot. */
export function validityProblemOf(chain: readonly X509Certificate[], now: number): string | undefined {
  const start = Math.max(...chain.map(({ validFrom }) => Date.parse(validFrom)));
  const end = Math.min(...chain.map(({ validTo }) => Date.parse(validTo)));
  if (now < start) return `is not valid before ${isoTime(start)}`;
  return now < end ? undefined : `expired at ${isoTime(end)}`;
}

function parseAll(list: readonly (Uint8Array | undefined)[]): X509Certificate[] | undefined {
  if (list.length === 0 || !list.every((der) => der && isSequence(der))) return undefined;
  try {
    const certificates = list.map((der) => new X509Certificate(der as Uint8Array));
    // Node decodes a certificate's key only when asked for it.
    return certificates.every(({ publicKey }) => publicKey) ? certificates : undefined;
  } catch {
    return undefined;
  }
}

/** The certificates in PEM, bare base64 or DER; undefined if there is none, or anything else. */
export function decodeCertificates(content: Uint8Array): X509Certificate[] | undefined {
  return parseAll(unarmour(content).map(({ bytes }) => bytes));
}

/** The readable certificates of a PEM file, which may hold a key too. */
export function certificatesAmong(pem: string): X509Certificate[] {
  return unarmour(utf8(pem)).flatMap(({ bytes }) => parseAll([bytes]) ?? []);
}

/** `chain` begins with the subscriber's certificate. A PkiPath ends with it. */
export function encodePkiPath(chain: readonly X509Certificate[]): Uint8Array {
  return encodeTlv(SEQUENCE, ...chain.map(({ raw }) => raw).reverse());
}

export function decodePkiPath(der: Uint8Array): X509Certificate[] | undefined {
  if (!isSequence(der)) return undefined;
  try {
    return parseAll(
      decodeTlvs(decodeTlvs(der)[0].value).map(({ tag, value }) => encodeTlv(tag, value)),
    )?.reverse();
  } catch {
    return undefined;
  }
}

// How a UE names the CA certificate that it wants: `in` and `ki`, TS 24.109 6.3.1.
import type { X509Certificate } from "node:crypto";
import { encodeTlv } from "../../apdu/tlv.js";
import { base64, copy, equal, fromBase64, fromHex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import * as x509 from "../x509.js";
import { isSequence } from "./armour.js";
import { fieldsOf } from "./fields.js";

export interface CaQuery {
  readonly issuer: x509.Name;
  readonly keyId?: Uint8Array;
}

const OCTET_STRING = 0x04;

/** Our own rule: the empty name, which no CA may have, asks for the CA that the portal signs with. */
export const OWN_CA: CaQuery = { issuer: new x509.Name([]) };

/** Reads a name as `openssl x509 -issuer` prints it, or as `-subj` takes it. */
export function caNamed(text: string): CaQuery {
  const parts = text.startsWith("/") ? text.slice(1).replaceAll(",", "\\,").replaceAll("/", ",") : text;
  const issuer = nameFrom(parts.replace(/ ?= ?/g, "=").replace("emailAddress=", "E="));
  if (issuer?.toString()) return { issuer };
  throw new InputError("bad-identity", `${quote(text)} is not a distinguished name`, {
    hint: 'Write it as in "O=Example, CN=Example CA".',
  });
}

/** The query for the CA that issued `certificate`. */
export function issuerOf(certificate: X509Certificate): CaQuery {
  const parsed = new x509.X509Certificate(certificate.raw);
  const keyId = parsed.getExtension(x509.AuthorityKeyIdentifierExtension)?.keyId;
  return { issuer: parsed.issuerName, keyId: keyId === undefined ? undefined : fromHex(keyId) };
}

export function encodeCaQuery({ issuer, keyId }: CaQuery): string {
  // Many servers read a bare + as a space.
  const value = (bytes: Uint8Array): string => base64(bytes).replaceAll("+", "%2B");
  const name = `in=${value(new Uint8Array(issuer.toArrayBuffer()))}`;
  return keyId ? `${name}&ki=${value(encodeTlv(OCTET_STRING, keyId))}` : name;
}

/** The query, or a text that says what is wrong with it. */
export function decodeCaQuery(parameters: URLSearchParams): CaQuery | string {
  const [name, ki] = ["in", "ki"].map((key) => parameters.get(key)?.replaceAll(" ", "+"));
  if (name === undefined) return "the parameter `in` is missing";
  const der = fromBase64(name);
  const issuer = der && isSequence(der) ? nameFrom(der) : undefined;
  if (!issuer) return "the parameter `in` is not the base64 of a name in DER";
  if (ki === undefined) return { issuer };
  const keyId = fromBase64(ki);
  if (!keyId?.length) return "the parameter `ki` is not base64";
  // A bare identifier is read too.
  return {
    issuer,
    keyId: keyId[0] === OCTET_STRING && keyId[1] === keyId.length - 2 ? copy(keyId, 2) : keyId,
  };
}

function nameFrom(source: Uint8Array | string): x509.Name | undefined {
  try {
    return new x509.Name(source);
  } catch {
    return undefined;
  }
}

/** RFC 5280 7.1: neither the type of a string nor its case tells two names apart. */
export function answersQuery(ca: X509Certificate, { issuer, keyId }: CaQuery): boolean {
  const parsed = new x509.X509Certificate(ca.raw);
  const wanted = issuer.toString().toLowerCase();
  if (wanted !== "" && wanted !== parsed.subject.toLowerCase()) return false;
  return !keyId || equal(keyId, fieldsOf(ca.raw).keyId);
}

// What the portal certifies, TS 33.221 4.4.4 and 4.4.6. Nothing of a request is copied into a certificate but its
// key: names are taken from the subscriber's own, and extensions are made here.
import type { KeyObject } from "node:crypto";
import { RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import {
  type CertificationRequest,
  type RequestedName,
  USAGES,
  type Usage,
  isUri,
  usageExtensions,
} from "../../wire/pki/request.js";
import { CURVES, keyKind } from "../../wire/pki/signing.js";
import * as x509 from "../../wire/x509.js";
import type { Identity } from "../naf/keys.js";

export interface Profile {
  readonly usages: readonly Usage[];
  readonly subject: x509.Name;
  readonly extensions: readonly x509.Extension[];
}

type Holder = Pick<Identity, "impi" | "uss">;

/** The flags of the portal's USS, from TS 29.109. */
const USS_FLAGS: Readonly<Record<Usage, number>> = { authentication: 1, signing: 2 };
const RSA = { leastBits: 2048, mostBits: 8192, leastExponent: 65537n };
/** `openssl req` asks for these. They name no subscriber, and nobody has checked them, so they are left out. */
const PLACES_AND_ORGANISATIONS = ["C", "ST", "L", "O", "OU"];
const PSEUDONYM = "2.5.4.65";

export function checkKey(key: KeyObject): void {
  const {
    modulusLength: bits = 0,
    publicExponent: exponent = 0n,
    namedCurve = "",
  } = key.asymmetricKeyDetails ?? {};
  const isRsa = key.asymmetricKeyType === "rsa";
  if (isRsa ? bits < RSA.leastBits || bits > RSA.mostBits : !CURVES[namedCurve]) {
    const accepted = `RSA of ${RSA.leastBits} to ${RSA.mostBits} bits, P-256, P-384 or P-521`;
    throw new RefusedError("unacceptable-key", `the key is ${keyKind(key)}, and must be ${accepted}`);
  }
  if (isRsa && (exponent < RSA.leastExponent || exponent % 2n === 0n))
    throw new RefusedError(
      "unacceptable-key",
      `the RSA exponent must be odd and at least ${RSA.leastExponent}`,
    );
}

export function mayEnrol({ uss }: Holder): boolean {
  return Object.values(USS_FLAGS).some((flag) => uss?.flags.includes(flag));
}

function usagesOf({ ca, keyUsage, purposes }: CertificationRequest, { uss }: Holder): Usage[] {
  const notAllowed = (reason: string): RefusedError => new RefusedError("usage-not-allowed", reason);
  if (ca || keyUsage & (x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign))
    throw notAllowed("a subscriber cannot have a CA certificate");
  const kinds = Object.keys(USAGES) as Usage[];
  const foreign = purposes.find((purpose) => !kinds.some((kind) => USAGES[kind].purposes.includes(purpose)));
  if (foreign === x509.ExtendedKeyUsage.serverAuth)
    throw notAllowed("a subscriber cannot have a server certificate");
  if (foreign !== undefined)
    throw notAllowed(`a subscriber cannot have the extended key usage ${quote(foreign)}`);

  const asked = kinds.filter(
    (kind) =>
      keyUsage & USAGES[kind].keyUsage || USAGES[kind].purposes.some((purpose) => purposes.includes(purpose)),
  );
  const usages: Usage[] = asked.length > 0 ? asked : ["authentication"];
  if (!uss) throw notAllowed("the subscriber has no USS for the PKI portal");
  const denied = usages.find((usage) => !uss.flags.includes(USS_FLAGS[usage]));
  if (denied) throw notAllowed(`the subscriber's USS does not allow a certificate for ${denied}`);
  return usages;
}

/** The subject's one name, and the alternative names. Each is the IMPI or an identity of the USS, to the letter. */
function namesOf(
  request: CertificationRequest,
  { impi, uss }: Holder,
): { name: string; altNames: x509.JsonGeneralName[] } {
  const notAllowed = (reason: string): RefusedError => new RefusedError("name-not-allowed", reason);
  const own = [...(uss?.uids ?? []), ...(impi === undefined ? [] : [impi])];
  const authorised = ({ type, value }: RequestedName): string => {
    if (own.includes(value) || (["E", "email"].includes(type) && own.includes(`mailto:${value}`)))
      return value;
    throw notAllowed(
      `the name ${quote(value)} (${type}) is neither the subscriber's IMPI nor an identity in its USS`,
    );
  };
  const inSubject = request.subject
    .filter(({ type }) => !PLACES_AND_ORGANISATIONS.includes(type))
    .map(authorised);
  const altNames = request.altNames.map(({ type, value }): x509.JsonGeneralName => {
    if (type === "url" || type === "email") return { type, value: authorised({ type, value }) };
    throw notAllowed(
      `a subjectAltName may be a URI or an email address, and this one is of the type ${type}`,
    );
  });
  const name = inSubject.at(0) ?? altNames.at(0)?.value ?? own.at(0);
  if (name === undefined)
    throw notAllowed("the BSF gave the portal neither the IMPI nor an identity to certify");
  return { name, altNames: altNames.length === 0 && isUri(name) ? [{ type: "url", value: name }] : altNames };
}

/** The certificate that this subscriber gets for this request. It throws a RefusedError if there is none. */
export function profileFor(request: CertificationRequest, holder: Holder): Profile {
  const usages = usagesOf(request, holder);
  const { name, altNames } = namesOf(request, holder);
  // Much software takes a CN for a host name, so a bare word never goes there.
  const attribute = /[@:]/.test(name) ? "CN" : PSEUDONYM;
  return {
    usages,
    subject: new x509.Name([{ [attribute]: [{ utf8String: name }] }]),
    extensions: [
      ...usageExtensions(usages),
      ...(altNames.length > 0 ? [new x509.SubjectAlternativeNameExtension(altNames)] : []),
    ],
  };
}

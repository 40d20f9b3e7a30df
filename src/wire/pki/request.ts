// PKCS#10 certification requests, RFC 2986, in the profile of TS 33.221 4.4.6.
import { type KeyObject, createPublicKey } from "node:crypto";
import { integer, membersOf, oid, sequence, set, signed, tagged } from "../../apdu/der.js";
import { decodeTlvs } from "../../apdu/tlv.js";
import { copy, equal } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { type KeyType, spkiOf } from "../../crypto/key-pair.js";
import * as x509 from "../x509.js";
import { armour, isSequence, unarmour } from "./armour.js";
import { signerOf } from "./signing.js";

/** The two kinds of subscriber certificate (TS 33.221 4.4.4), with the usages that mark each. */
export const USAGES = {
  authentication: { keyUsage: x509.KeyUsageFlags.digitalSignature, purposes: ["1.3.6.1.5.5.7.3.2"] },
  // emailProtection and documentSigning (RFC 9336)
  signing: {
    keyUsage: x509.KeyUsageFlags.nonRepudiation,
    purposes: ["1.3.6.1.5.5.7.3.4", "1.3.6.1.5.5.7.3.36"],
  },
};

export type Usage = keyof typeof USAGES;

export interface RequestedName {
  readonly type: string;
  readonly value: string;
}

export interface CertificationRequest {
  readonly der: Uint8Array;
  readonly publicKey: KeyObject;
  readonly subject: readonly RequestedName[];
  /** A name of a form that the library does not read has the type "other". */
  readonly altNames: readonly RequestedName[];
  readonly keyUsage: number;
  /** The OIDs of extKeyUsage. */
  readonly purposes: readonly string[];
  readonly ca: boolean;
  /** The values of its attributes for a proof of key origin. */
  readonly proofs: readonly Uint8Array[];
  /** Whether it is signed with its own key. */
  verify(): Promise<boolean>;
}

const LABEL = "CERTIFICATE REQUEST";
const EXTENSION_REQUEST = "1.2.840.113549.1.9.14";
/** Our own attribute, under a UUID (ITU-T X.667). Its value is a PkiPath of WAP-217 C.3.3's two certificates. */
const PROOF_OF_KEY_ORIGIN = "2.25.45845418518835516316590072124101609294";

export const armourRequest = ({ der }: CertificationRequest): string => armour(LABEL, der);

function altNamesOf({ names, value }: x509.SubjectAlternativeNameExtension): RequestedName[] {
  // The library passes over the forms that it does not know, and the portal must not.
  const unread = decodeTlvs(decodeTlvs(new Uint8Array(value))[0].value).length - names.items.length;
  return [...names.toJSON(), ...Array.from({ length: unread }, () => ({ type: "other", value: "" }))];
}

/** The library cannot read an object identifier with so large an arc, so the attributes are read here. */
function proofsIn(der: Uint8Array): Uint8Array[] {
  const attributes = membersOf(membersOf(der)[0]).slice(3).flatMap(membersOf).map(membersOf);
  return attributes.flatMap(([type, values]) =>
    equal(type, oid(PROOF_OF_KEY_ORIGIN)) ? membersOf(values) : [],
  );
}

function parse(der: Uint8Array): CertificationRequest {
  const request = new x509.Pkcs10CertificateRequest(copy(der), {
    berOptions: { maxDepth: LIMITS.protocolBodyNesting },
  });
  const all = <Kind extends x509.Extension>(kind: new (...args: never[]) => Kind): Kind[] =>
    request.extensions.filter((extension): extension is Kind => extension instanceof kind);
  return {
    der,
    publicKey: createPublicKey({ key: Buffer.from(request.publicKey.rawData), format: "der", type: "spki" }),
    subject: request.subjectName
      .toJSON()
      .flatMap((part) => Object.entries(part))
      .flatMap(([type, values]) => values.map((value) => ({ type, value }))),
    altNames: all(x509.SubjectAlternativeNameExtension).flatMap(altNamesOf),
    keyUsage: all(x509.KeyUsagesExtension).reduce((bits, { usages }) => bits | usages, 0),
    purposes: all(x509.ExtendedKeyUsageExtension).flatMap(({ usages }) => usages.map(String)),
    ca: all(x509.BasicConstraintsExtension).some(({ ca }) => ca),
    proofs: proofsIn(der),
    verify: () => request.verify().catch(() => false),
  };
}

/** Reads PEM, bare base64 or DER. `what` names the file or the message in errors. */
export function decodeRequest(content: Uint8Array, what: string): CertificationRequest {
  const bad = (problem: string): InputError =>
    new InputError("bad-certificate-request", `${what} ${problem}`, {
      hint: "It takes one PKCS#10 request as `openssl req -new` writes it: PEM, DER or bare base64.",
    });
  const blocks = unarmour(content);
  // Java and Windows write NEW CERTIFICATE REQUEST.
  const requests = blocks.filter(({ label }) => label?.endsWith(LABEL) ?? true);
  if (content.length === 0) throw bad("is empty");
  if (blocks.length === 0) throw bad("is not PEM, base64 or whole DER");
  if (requests.length === 0) throw bad(`holds a PEM block of the type ${blocks[0].label}, and no ${LABEL}`);
  if (requests.length > 1) throw bad(`holds ${requests.length} requests`);
  const [{ bytes }] = requests;
  if (!bytes || !isSequence(bytes))
    throw bad("is cut short or damaged: its base64 does not hold one whole request");
  try {
    return parse(bytes);
  } catch {
    throw bad("is not a well-formed PKCS#10 request");
  }
}

export const isUri = (name: string): boolean => /^[a-z][a-z0-9+.-]*:[\x21-\x7e]+$/i.test(name);

/** The extensions that say what a certificate is for. */
export function usageExtensions(usages: readonly Usage[]): x509.Extension[] {
  return [
    new x509.KeyUsagesExtension(
      usages.reduce((bits, usage) => bits | USAGES[usage].keyUsage, 0),
      true,
    ),
    new x509.ExtendedKeyUsageExtension(usages.flatMap((usage) => USAGES[usage].purposes)),
  ];
}

/** The first name is the subject, and each URI is a subjectAltName. With no names, the portal chooses. */
export interface RequestContent {
  readonly names?: readonly string[];
  readonly usage?: Usage;
}

function fieldsFor({ names = [], usage = "authentication" }: RequestContent): {
  name: x509.Name;
  extensions: x509.Extension[];
} {
  const altNames = names
    .filter((name, i) => i > 0 || isUri(name))
    .map((value) => ({ type: isUri(value) ? ("url" as const) : ("email" as const), value }));
  return {
    name: new x509.Name(names.slice(0, 1).map((utf8String) => ({ CN: [{ utf8String }] }))),
    extensions: [
      ...usageExtensions([usage]),
      ...(altNames.length > 0 ? [new x509.SubjectAlternativeNameExtension(altNames)] : []),
    ],
  };
}

export async function makeRequest(
  privateKey: KeyObject,
  content: RequestContent = {},
): Promise<CertificationRequest> {
  const { rawData } = await x509.Pkcs10CertificateRequestGenerator.create({
    ...(await signerOf(privateKey, "the key")),
    ...fieldsFor(content),
  });
  return parse(new Uint8Array(rawData));
}

/** A key that is held elsewhere, such as on a card. */
export interface HeldKey {
  readonly type: KeyType;
  readonly publicKey: KeyObject;
  readonly proof?: Uint8Array;
  /** Over SHA-256, in the form of X.509. */
  sign(content: Uint8Array): Promise<Uint8Array>;
}

export async function makeRequestWith(
  key: HeldKey,
  content: RequestContent = {},
): Promise<CertificationRequest> {
  const { name, extensions } = fieldsFor(content);
  const attributes = [
    sequence(
      oid(EXTENSION_REQUEST),
      set(sequence(...extensions.map(({ rawData }) => new Uint8Array(rawData)))),
    ),
    ...(key.proof ? [sequence(oid(PROOF_OF_KEY_ORIGIN), set(key.proof))] : []),
  ];
  // DER puts the members of a set in the order of their bytes.
  attributes.sort((a, b) => Buffer.compare(a, b));
  const info = sequence(
    integer(0),
    new Uint8Array(name.toArrayBuffer()),
    spkiOf(key.publicKey),
    tagged(0, ...attributes),
  );
  return parse(signed(info, key.type, await key.sign(info)));
}

import { type KeyObject, X509Certificate, createPrivateKey, generateKeyPair, sign } from "node:crypto";
import { promisify } from "node:util";
import { TRUE, integer, namedBits, octets, oid, sequence, set, tagged, utf8String } from "../../apdu/der.js";
import { encodeTlv } from "../../apdu/tlv.js";
import type { Clock } from "../../core/clock.js";
import { systemRandom } from "../../core/random.js";
import { spkiOf } from "../../crypto/key-pair.js";
import { armour } from "../../wire/pki/armour.js";
import { extension, time } from "../../apdu/certificate-parts.js";
import { fieldsOf, hostName, keyHash } from "../../wire/pki/fields.js";
import { algorithmIdentifier } from "../../wire/pki/signature-algorithms.js";
import { signingAlgorithmOf } from "../../wire/pki/signing.js";

/** A certificate and its private key, in PEM. */
export interface KeyAndCertificate {
  readonly key: string;
  readonly cert: string;
}

/** Bytes are in DER. */
export interface CertificateOrder {
  readonly subject: Uint8Array;
  readonly spki: Uint8Array;
  readonly lifetimeMs: number;
  /** Added to those that every end entity's certificate has. */
  readonly extensions: readonly Uint8Array[];
}

interface Signer {
  readonly name: Uint8Array;
  readonly key: KeyObject;
  /** Node's name for it. */
  readonly hash: string;
}

const YEAR_MS = 365 * 24 * 3600 * 1000;
/** Certificates start a little in the past, for peers whose clocks lag. */
const BACKDATE_MS = 5 * 60 * 1000;
const [VERSION_3, BIT_STRING, KEY_IDENTIFIER] = [2, 0x03, 0x80];
const KEY_USAGE = { digitalSignature: 0, keyCertSign: 5, cRLSign: 6 };
const PURPOSES = { serverAuth: "1.3.6.1.5.5.7.3.1", clientAuth: "1.3.6.1.5.5.7.3.2" };
const COMMON_NAME = "2.5.4.3";

const nameOf = (commonName: string): Uint8Array =>
  sequence(set(sequence(oid(COMMON_NAME), utf8String(commonName))));

async function newKey(): Promise<{ key: KeyObject; spki: Uint8Array }> {
  const { privateKey, publicKey } = await promisify(generateKeyPair)("ec", { namedCurve: "P-256" });
  return { key: privateKey, spki: spkiOf(publicKey) };
}

function inPem(key: KeyObject, certificate: Uint8Array): KeyAndCertificate {
  return {
    key: key.export({ type: "pkcs8", format: "pem" }).toString(),
    cert: armour("CERTIFICATE", certificate),
  };
}

/** RFC 5280 4.1 */
async function certify(
  { name, key, hash }: Signer,
  { subject, spki, lifetimeMs, extensions }: CertificateOrder,
  now: number,
): Promise<Uint8Array> {
  const algorithm = algorithmIdentifier(key.asymmetricKeyType === "rsa" ? "rsa" : "ec", hash);
  // Positive, and without a leading zero.
  const serialNumber = systemRandom(16).map((byte, at) => (at === 0 ? 0x40 | (byte & 0x0f) : byte));
  const content = sequence(
    tagged(0, integer(VERSION_3)),
    integer(serialNumber),
    algorithm,
    name,
    sequence(time(now - BACKDATE_MS), time(now + lifetimeMs)),
    subject,
    spki,
    tagged(3, sequence(extension("subjectKeyIdentifier", octets(keyHash(spki))), ...extensions)),
  );
  return sequence(content, algorithm, encodeTlv(BIT_STRING, [0], await promisify(sign)(hash, content, key)));
}

/** A certification authority. It never issues another CA's certificate. */
export class Authority {
  private constructor(
    readonly pem: string,
    private readonly signer: Signer,
    private readonly keyId: Uint8Array,
    private readonly expires: number,
    private readonly clock: Clock,
  ) {}

  /** A new self-signed root. */
  static async generate(commonName: string, clock: Clock): Promise<KeyAndCertificate> {
    const { key, spki } = await newKey();
    const name = nameOf(commonName);
    const extensions = [
      extension("basicConstraints", sequence(TRUE, integer(0)), true),
      extension("keyUsage", namedBits(KEY_USAGE.keyCertSign, KEY_USAGE.cRLSign), true),
    ];
    const order = { subject: name, spki, lifetimeMs: 20 * YEAR_MS, extensions };
    return inPem(key, await certify({ name, key, hash: "sha256" }, order, clock()));
  }

  /** The key is RSA or EC. Of several certificates, the first is the CA's own. */
  static open(pair: KeyAndCertificate, clock: Clock): Authority {
    const key = createPrivateKey(pair.key);
    const hash = signingAlgorithmOf(key, "the CA's key").hash.replace("SHA-", "sha");
    const { raw, validTo } = new X509Certificate(pair.cert);
    const { subject: name, keyId } = fieldsOf(raw);
    return new Authority(armour("CERTIFICATE", raw), { name, key, hash }, keyId, Date.parse(validTo), clock);
  }

  /** Resolves to the certificate in DER. It ends no later than the CA's own. */
  issue(order: CertificateOrder): Promise<Uint8Array> {
    const now = this.clock();
    const lifetimeMs = Math.min(order.lifetimeMs, this.expires - now);
    const extensions = [
      extension("basicConstraints", sequence(), true),
      extension("authorityKeyIdentifier", sequence(encodeTlv(KEY_IDENTIFIER, this.keyId))),
      ...order.extensions,
    ];
    return certify(this.signer, { ...order, lifetimeMs, extensions }, now);
  }

  /** A new key and certificate for a machine with these DNS names or IPv4 addresses. */
  async issueForTls(
    names: readonly string[],
    ...roles: (keyof typeof PURPOSES)[]
  ): Promise<KeyAndCertificate> {
    const { key, spki } = await newKey();
    const extensions = [
      extension("keyUsage", namedBits(KEY_USAGE.digitalSignature), true),
      extension("extKeyUsage", sequence(...roles.map((role) => oid(PURPOSES[role])))),
      extension("subjectAltName", sequence(...names.map(hostName))),
    ];
    const subject = nameOf(names[0].slice(0, 64));
    return inPem(key, await this.issue({ subject, spki, lifetimeMs: YEAR_MS, extensions }));
  }
}

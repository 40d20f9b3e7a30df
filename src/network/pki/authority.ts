import { KeyObject, createPrivateKey, webcrypto } from "node:crypto";
import { isIP } from "node:net";
import { hex } from "../../core/bytes.js";
import type { Clock } from "../../core/clock.js";
import { systemRandom } from "../../core/random.js";
import { keyIdOf } from "../../wire/pki/ca-query.js";
import { type Signer, signerOf } from "../../wire/pki/signing.js";
import * as x509 from "../../wire/x509.js";

/** A certificate and its private key, in PEM. */
export interface KeyAndCertificate {
  readonly key: string;
  readonly cert: string;
}

export interface CertificateOrder {
  readonly subject: x509.Name | x509.JsonName;
  readonly publicKey: webcrypto.CryptoKey | Uint8Array;
  readonly lifetimeMs: number;
  /** Added to those that every end entity's certificate has. */
  readonly extensions: readonly x509.Extension[];
}

const P256 = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const YEAR_MS = 365 * 24 * 3600 * 1000;
/** Certificates start a little in the past, for peers whose clocks lag. */
const BACKDATE_MS = 5 * 60 * 1000;

const newKeys = (): Promise<webcrypto.CryptoKeyPair> =>
  webcrypto.subtle.generateKey(P256, true, ["sign", "verify"]);
const keyPem = (key: webcrypto.CryptoKey): string =>
  KeyObject.from(key).export({ type: "pkcs8", format: "pem" }).toString();
const pem = (certificate: x509.X509Certificate): string => `${certificate.toString("pem").trimEnd()}\n`;
/** Positive, and without a leading zero. */
const serialNumber = (): string => `4${hex(systemRandom(16)).slice(1)}`;

/** A certification authority. It never issues another CA's certificate. */
export class Authority {
  private constructor(
    readonly certificate: x509.X509Certificate,
    private readonly signer: Signer,
    private readonly clock: Clock,
  ) {}

  /** A new self-signed root. */
  static async generate(commonName: string, clock: Clock): Promise<KeyAndCertificate> {
    const keys = await newKeys();
    const certificate = await x509.X509CertificateGenerator.createSelfSigned({
      name: [{ CN: [commonName] }],
      serialNumber: serialNumber(),
      notBefore: new Date(clock() - BACKDATE_MS),
      notAfter: new Date(clock() + 20 * YEAR_MS),
      keys,
      signingAlgorithm: P256,
      extensions: [
        new x509.BasicConstraintsExtension(true, 0, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
        await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      ],
    });
    return { key: keyPem(keys.privateKey), cert: pem(certificate) };
  }

  /** The key is RSA or EC. Of several certificates, the first is the CA's own. */
  static async open({ key, cert }: KeyAndCertificate, clock: Clock): Promise<Authority> {
    const signer = await signerOf(createPrivateKey(key), "the CA's key");
    return new Authority(new x509.X509Certificate(cert), signer, clock);
  }

  get pem(): string {
    return pem(this.certificate);
  }

  async issue({
    subject,
    publicKey,
    lifetimeMs,
    extensions,
  }: CertificateOrder): Promise<x509.X509Certificate> {
    return x509.X509CertificateGenerator.create({
      subject,
      issuer: this.certificate.subjectName,
      serialNumber: serialNumber(),
      notBefore: new Date(this.clock() - BACKDATE_MS),
      notAfter: new Date(Math.min(this.clock() + lifetimeMs, this.certificate.notAfter.getTime())),
      publicKey,
      signingKey: this.signer.keys.privateKey,
      signingAlgorithm: this.signer.signingAlgorithm,
      extensions: [
        new x509.BasicConstraintsExtension(false, undefined, true),
        await x509.SubjectKeyIdentifierExtension.create(publicKey),
        new x509.AuthorityKeyIdentifierExtension(hex(await keyIdOf(this.certificate))),
        ...extensions,
      ],
    });
  }

  /** A new key and certificate for a machine with these DNS names or addresses. */
  async issueForTls(
    names: readonly string[],
    ...roles: ("serverAuth" | "clientAuth")[]
  ): Promise<KeyAndCertificate> {
    const { publicKey, privateKey } = await newKeys();
    const certificate = await this.issue({
      subject: [{ CN: [names[0].slice(0, 64)] }],
      publicKey,
      lifetimeMs: YEAR_MS,
      extensions: [
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.ExtendedKeyUsageExtension(roles.map((role) => x509.ExtendedKeyUsage[role])),
        new x509.SubjectAlternativeNameExtension(
          names.map((value) => ({ type: isIP(value) ? "ip" : "dns", value })),
        ),
      ],
    });
    return { key: keyPem(privateKey), cert: pem(certificate) };
  }
}

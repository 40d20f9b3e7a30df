// Issuing subscriber certificates, and keeping the record of them.
import { X509Certificate } from "node:crypto";
import { open } from "node:fs/promises";
import { writeFailure } from "../../io/atomic-file.js";
import { isoTime } from "../../core/clock.js";
import { InputError } from "../../core/errors.js";
import { spkiOf } from "../../crypto/key-pair.js";
import { certificatePem, fingerprintOf, nameText, validityProblemOf } from "../../wire/pki/certificate.js";
import type { CertificationRequest } from "../../wire/pki/request.js";
import type { NetworkContext } from "../context.js";
import type { Identity } from "../naf/keys.js";
import type { Authority } from "./authority.js";
import { type WimPolicy, checkKeyOrigin } from "./key-origin.js";
import { checkKey, profileFor } from "./policy.js";

export interface IssuerSettings {
  readonly authority: Authority;
  /** The authority's own certificate, and then those above it. */
  readonly chain: readonly X509Certificate[];
  readonly lifetimeSeconds: number;
  readonly wim: WimPolicy;
  /** The file to which a line of JSON is appended for each certificate, before the UE gets it. */
  readonly recordFile: string;
}

const RECORD_VERSION = 1;

const storeKey = (fingerprint: string): string => `pki:certificate:${fingerprint}`;

export class Issuer {
  constructor(
    readonly settings: IssuerSettings,
    private readonly context: NetworkContext,
  ) {}

  /** Rejects with an InputError for a request that is not valid, and a RefusedError for one that is not allowed. */
  async issue(request: CertificationRequest, identity: Identity): Promise<X509Certificate> {
    const { authority, chain, lifetimeSeconds, wim } = this.settings;
    const { store, clock } = this.context;
    checkKey(request.publicKey);
    if (!(await request.verify()))
      throw new InputError(
        "bad-certificate-request",
        "the request's signature does not verify with its own key",
      );
    const { usages, subject, extensions } = profileFor(request, identity);
    const keyOrigin = checkKeyOrigin(request, wim, clock());
    const validityProblem = validityProblemOf(chain, clock());
    if (validityProblem) throw new InputError("bad-ca", `the portal's CA ${validityProblem}`);

    const lifetimeMs = lifetimeSeconds * 1000;
    const certificate = new X509Certificate(
      await authority.issue({
        subject: new Uint8Array(subject.toArrayBuffer()),
        spki: spkiOf(request.publicKey),
        lifetimeMs,
        extensions: extensions.map(({ rawData }) => new Uint8Array(rawData)),
      }),
    );
    const [fingerprint, pem] = [fingerprintOf(certificate), certificatePem(certificate)];
    await store.set(storeKey(fingerprint), pem, lifetimeMs);
    await this.#record({
      issued: isoTime(clock()),
      expires: isoTime(Date.parse(certificate.validTo)),
      serialNumber: certificate.serialNumber.toLowerCase(),
      subject: nameText(certificate.subject),
      usages,
      keyOrigin,
      impi: identity.impi,
      btid: identity.btid,
      fingerprint,
      certificate: pem,
    });
    return certificate;
  }

  /** A certificate in PEM, until it expires. */
  async find(fingerprint: string): Promise<string | undefined> {
    return /^[0-9a-f]{64}$/.test(fingerprint) ? this.context.store.get(storeKey(fingerprint)) : undefined;
  }

  async #record(entry: object): Promise<void> {
    const { recordFile } = this.settings;
    try {
      await using file = await open(recordFile, "a+", 0o600);
      // A full disk may have cut the last line short. The new record must not be joined to it.
      const { size } = await file.stat();
      const torn = size > 0 && (await file.read(Buffer.alloc(1), 0, 1, size - 1)).buffer.toString() !== "\n";
      await file.appendFile(`${torn ? "\n" : ""}${JSON.stringify({ version: RECORD_VERSION, ...entry })}\n`);
      await file.datasync();
    } catch (error) {
      throw writeFailure(recordFile, error);
    }
  }
}

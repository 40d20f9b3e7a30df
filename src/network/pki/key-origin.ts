// Proof of key origin: TS 33.221 4.4.6 has the CA verify any that it is given, and WAP-217 C.3.3 says what it is.
import type { X509Certificate } from "node:crypto";
import { RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { decodePkiPath, isChain, nameText, validityProblemOf } from "../../wire/pki/certificate.js";
import type { CertificationRequest } from "../../wire/pki/request.js";

export interface WimPolicy {
  /** The CAs that certify the management keys of cards. */
  readonly makers: readonly X509Certificate[];
  readonly requireProof: boolean;
  /** For authentication codes, TS 24.109 6.2.2. */
  readonly codeKey?: Uint8Array;
}

/** The subjects of the maker's certificate, and of the card's. */
export interface KeyOrigin {
  readonly maker: string;
  readonly card: string;
}

/** Undefined for a request that has no proof and needs none. */
export function checkKeyOrigin(
  { proofs, publicKey }: CertificationRequest,
  { makers, requireProof }: WimPolicy,
  now: number,
): KeyOrigin | undefined {
  const refused = (problem: string): RefusedError =>
    new RefusedError("bad-key-origin", `the proof of key origin ${problem}`);
  if (proofs.length === 0) {
    if (requireProof) throw refused("is missing, and this portal demands one");
    return undefined;
  }
  const path = proofs.length === 1 ? decodePkiPath(proofs[0]) : undefined;
  if (path?.length !== 2) throw refused("is not the two certificates of a management key and a new key");
  const [device, management] = path;
  if (!device.publicKey.equals(publicKey)) throw refused("is for another key than the request's");
  if (!isChain(path)) throw refused("is not signed by the management key that comes with it");
  const maker = makers.find((candidate) => isChain([management, candidate]));
  if (!maker)
    throw refused(`is from a maker that this portal does not trust: ${quote(nameText(management.issuer))}`);
  const validityProblem = validityProblemOf([...path, maker], now);
  if (validityProblem) throw refused(`rests on a certificate that ${validityProblem}`);
  return { maker: nameText(maker.subject), card: nameText(management.subject) };
}

import { type KeyObject, createPublicKey, webcrypto } from "node:crypto";
import { InputError } from "../../core/errors.js";

/** By OpenSSL's names. Each curve signs with the hash of its own strength. */
export const CURVES: Readonly<Record<string, { namedCurve: string; hash: string } | undefined>> = {
  prime256v1: { namedCurve: "P-256", hash: "SHA-256" },
  secp384r1: { namedCurve: "P-384", hash: "SHA-384" },
  secp521r1: { namedCurve: "P-521", hash: "SHA-512" },
};

/** A key pair as @peculiar/x509 wants it. */
export interface Signer {
  readonly keys: webcrypto.CryptoKeyPair;
  readonly signingAlgorithm: { name: string; hash: string };
}

/** "RSA-2048", "P-256", or OpenSSL's name for any other kind. */
export function keyKind({ asymmetricKeyType: type, asymmetricKeyDetails: details }: KeyObject): string {
  if (type === "rsa") return `RSA-${details?.modulusLength}`;
  return CURVES[details?.namedCurve ?? ""]?.namedCurve ?? details?.namedCurve ?? String(type);
}

/** `what` names the key in the error. */
export function signingAlgorithmOf(privateKey: KeyObject, what: string): Signer["signingAlgorithm"] {
  const curve = CURVES[privateKey.asymmetricKeyDetails?.namedCurve ?? ""];
  if (!curve && privateKey.asymmetricKeyType !== "rsa") {
    throw new InputError(
      "unsupported-key",
      `${what} is of the kind ${keyKind(privateKey)}, which simstrap cannot sign with`,
      {
        hint: "Use RSA, or EC on P-256, P-384 or P-521.",
      },
    );
  }
  return curve ? { name: "ECDSA", ...curve } : { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" };
}

export async function signerOf(privateKey: KeyObject, what: string): Promise<Signer> {
  const signingAlgorithm = signingAlgorithmOf(privateKey, what);
  const load = (
    type: "pkcs8" | "spki",
    key: KeyObject,
    use: "sign" | "verify",
  ): Promise<webcrypto.CryptoKey> =>
    webcrypto.subtle.importKey(type, key.export({ type, format: "der" }), signingAlgorithm, true, [use]);
  const keys = {
    privateKey: await load("pkcs8", privateKey, "sign"),
    publicKey: await load("spki", createPublicKey(privateKey), "verify"),
  };
  return { keys, signingAlgorithm };
}

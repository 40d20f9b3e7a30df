// The key pairs of a WIM: RSA of 2048 bits and P-256. A private key is PKCS#8, and a public key a SubjectPublicKeyInfo.
import {
  type KeyObject,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  privateEncrypt,
} from "node:crypto";
import { createRequire } from "node:module";
import type * as curves from "@noble/curves/nist.js";
import { toBuffer } from "../core/bytes.js";
import { sha } from "./hash.js";

const require = createRequire(import.meta.url);

export type KeyType = "rsa" | "ec";
export type PublicKey = KeyObject;

export const RSA_BITS = 2048;

const privateKeyOf = (pkcs8: Uint8Array): KeyObject =>
  createPrivateKey({ key: toBuffer(pkcs8), format: "der", type: "pkcs8" });

export const spkiOf = (publicKey: KeyObject): Uint8Array => publicKey.export({ type: "spki", format: "der" });

export const publicKeyOf = (pkcs8: Uint8Array): KeyObject => createPublicKey(privateKeyOf(pkcs8));

export function newPrivateKey(type: KeyType): Uint8Array {
  const { privateKey } =
    type === "rsa"
      ? generateKeyPairSync("rsa", { modulusLength: RSA_BITS })
      : generateKeyPairSync("ec", { namedCurve: "P-256" });
  return privateKey.export({ type: "pkcs8", format: "der" });
}

/** Whether these bytes are a private key that `newPrivateKey` could have made. */
export function isPrivateKey(type: KeyType, pkcs8: Uint8Array): boolean {
  try {
    const { asymmetricKeyType, asymmetricKeyDetails: details } = privateKeyOf(pkcs8);
    return (
      asymmetricKeyType === type &&
      (details?.modulusLength === RSA_BITS || details?.namedCurve === "prime256v1")
    );
  } catch {
    return false;
  }
}

/** The identifier that ties a key to its certificates in PKCS#15: the SHA-1 of the modulus, or of the point's x. */
export function keyIdentifier(publicKey: KeyObject): Uint8Array {
  const { n, x } = publicKey.export({ format: "jwk" });
  return sha("sha1", Buffer.from(n ?? x ?? "", "base64url"));
}

/** WAP-260 11.3.6.8: RSA pads its input as block type 1 of PKCS#1. ECDSA signs a hash, and gives r and then s. */
export function signPrepared(type: KeyType, pkcs8: Uint8Array, input: Uint8Array): Uint8Array {
  const key = privateKeyOf(pkcs8);
  if (type === "rsa") return privateEncrypt(key, input);
  // Node signs only what it has hashed itself. The library is slow to load, and most cards never sign.
  const { p256 } = require("@noble/curves/nist.js") as typeof curves;
  return p256.sign(input, Buffer.from(key.export({ format: "jwk" }).d ?? "", "base64url"), {
    prehash: false,
  });
}

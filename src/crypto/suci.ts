// The ECIES profiles that conceal a subscriber's identity, TS 33.501 C.3.
import {
  type KeyObject,
  createCipheriv,
  createECDH,
  createPrivateKey,
  createPublicKey,
  diffieHellman,
} from "node:crypto";
import { concat, copy, equal, fromHex, toBuffer } from "../core/bytes.js";
import type { Random } from "../core/random.js";
import { hmacSha256, sha } from "./hash.js";

export type Profile = "A" | "B";

export const PRIVATE_KEY_BYTES = 32;
/** Profile B sends its point compressed. */
export const EPHEMERAL_KEY_BYTES = { A: 32, B: 33 } as const;
export const MAC_BYTES = 8;

/** The three parts of a scheme output. */
export interface Concealed {
  readonly ephemeralPublicKey: Uint8Array;
  readonly ciphertext: Uint8Array;
  readonly mac: Uint8Array;
}

/** RFC 8410: Node takes an X25519 key only with the DER that goes before its 32 bytes. */
const X25519_PRIVATE_PREFIX = "302e020100300506032b656e04220420";
const X25519_PUBLIC_PREFIX = "302a300506032b656e032100";

function x25519Private(key: Uint8Array): KeyObject {
  const der = toBuffer(concat(fromHex(X25519_PRIVATE_PREFIX), key));
  return createPrivateKey({ key: der, format: "der", type: "pkcs8" });
}

function x25519Public(key: Uint8Array): KeyObject {
  const der = toBuffer(concat(fromHex(X25519_PUBLIC_PREFIX), key));
  return createPublicKey({ key: der, format: "der", type: "spki" });
}

function p256(privateKey: Uint8Array): ReturnType<typeof createECDH> {
  const ecdh = createECDH("prime256v1");
  ecdh.setPrivateKey(privateKey);
  return ecdh;
}

/** OpenSSL throws for a key that is not of its curve. */
function unlessRefused(compute: () => Uint8Array): Uint8Array | undefined {
  try {
    return copy(compute());
  } catch {
    return undefined;
  }
}

/** Undefined for a number that is no private key of the profile's curve. */
export function publicKeyOf(profile: Profile, privateKey: Uint8Array): Uint8Array | undefined {
  return unlessRefused(() =>
    profile === "A"
      ? createPublicKey(x25519Private(privateKey)).export({ format: "der", type: "spki" }).subarray(-32)
      : p256(privateKey).getPublicKey(null, "compressed"),
  );
}

function sharedKey(profile: Profile, privateKey: Uint8Array, publicKey: Uint8Array): Uint8Array | undefined {
  // OpenSSL would ignore the end of an X25519 key that is too long.
  if (profile === "A" && publicKey.length !== EPHEMERAL_KEY_BYTES.A) return undefined;
  return unlessRefused(() =>
    profile === "A"
      ? diffieHellman({ privateKey: x25519Private(privateKey), publicKey: x25519Public(publicKey) })
      : p256(privateKey).computeSecret(publicKey),
  );
}

/** Whether a key agreement can be run with it. For profile B it may be compressed or not. */
export function isPublicKey(profile: Profile, key: Uint8Array): boolean {
  return sharedKey(profile, new Uint8Array(PRIVATE_KEY_BYTES).fill(1), key) !== undefined;
}

/** The KDF of ANSI X9.63 gives the AES key, its first counter block, and the MAC key. */
function cipherFor(
  shared: Uint8Array,
  ephemeralPublicKey: Uint8Array,
): Record<"crypt" | "mac", (data: Uint8Array) => Uint8Array> {
  const [first, macKey] = [1, 2].map((counter) =>
    sha("sha256", concat(shared, [0, 0, 0, counter], ephemeralPublicKey)),
  );
  return {
    crypt: (data) => copy(createCipheriv("aes-128-ctr", copy(first, 0, 16), copy(first, 16)).update(data)),
    mac: (ciphertext) => copy(hmacSha256(macKey, ciphertext), 0, MAC_BYTES),
  };
}

/** C.3.2. Undefined when the home network's key is not one of the profile's curve. */
export function conceal(
  profile: Profile,
  homePublicKey: Uint8Array,
  plaintext: Uint8Array,
  random: Random,
): Concealed | undefined {
  const privateKey = random(PRIVATE_KEY_BYTES);
  // One draw in 2^32 is above the order of P-256, and falls below it without its first bit.
  if (profile === "B" && privateKey.subarray(0, 4).every((byte) => byte === 0xff)) privateKey[0] = 0x7f;
  const ephemeralPublicKey = publicKeyOf(profile, privateKey);
  const shared = sharedKey(profile, privateKey, homePublicKey);
  if (!ephemeralPublicKey || !shared) return undefined;
  const cipher = cipherFor(shared, ephemeralPublicKey);
  const ciphertext = cipher.crypt(plaintext);
  return { ephemeralPublicKey, ciphertext, mac: cipher.mac(ciphertext) };
}

/** C.3.3. Undefined when the MAC does not verify with this key. */
export function reveal(
  profile: Profile,
  homePrivateKey: Uint8Array,
  { ephemeralPublicKey, ciphertext, mac }: Concealed,
): Uint8Array | undefined {
  const shared = sharedKey(profile, homePrivateKey, ephemeralPublicKey);
  const cipher = shared && cipherFor(shared, ephemeralPublicKey);
  return cipher && equal(cipher.mac(ciphertext), mac) ? cipher.crypt(ciphertext) : undefined;
}

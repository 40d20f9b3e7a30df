import { createHmac, hash } from "node:crypto";

export function sha(algorithm: "sha1" | "sha256", data: Uint8Array): Uint8Array {
  return new Uint8Array(hash(algorithm, data, "buffer"));
}

/** RFC 2104 */
export function hmacSha256(key: Uint8Array, data: Uint8Array): Uint8Array {
  return new Uint8Array(createHmac("sha256", key).update(data).digest());
}

import { createHmac, hash } from "node:crypto";
import { copy } from "../core/bytes.js";

export function sha(algorithm: "sha1" | "sha256", data: Uint8Array): Uint8Array {
  return copy(hash(algorithm, data, "buffer"));
}

export function hmacSha256(key: Uint8Array, data: Uint8Array): Uint8Array {
  return copy(createHmac("sha256", key).update(data).digest());
}

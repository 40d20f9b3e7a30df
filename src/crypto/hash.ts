// Node returns a digest as text several times as fast as in a Buffer, so these ask for one character a byte.
// With plain `createHmac` and `hash` in place of this file, there are 7% fewer bootstraps a second.
import { hash } from "node:crypto";

type Algorithm = "sha1" | "sha256";

const BLOCK_BYTES = 64;
const SHA256_BYTES = 32;
const [IPAD, OPAD] = [0x36, 0x5c];

/** What is hashed is put together here. */
const scratch = Buffer.alloc(1024);
const outer = Buffer.alloc(BLOCK_BYTES + SHA256_BYTES);

function put(target: Uint8Array, offset: number, digest: string): Uint8Array {
  for (let i = 0; i < digest.length; i++) target[offset + i] = digest.charCodeAt(i);
  return target;
}

function digestOf(algorithm: Algorithm, data: Uint8Array): Uint8Array {
  const digest = hash(algorithm, data, "binary");
  return put(new Uint8Array(digest.length), 0, digest);
}

/** Node would first have to move a short array out of the JavaScript heap, which takes longer than the hash. */
function stage(data: Uint8Array, offset: number): Uint8Array {
  const length = offset + data.length;
  const staged = length > scratch.length ? new Uint8Array(length) : new Uint8Array(scratch.buffer, 0, length);
  staged.set(data, offset);
  return staged;
}

export function sha(algorithm: Algorithm, data: Uint8Array): Uint8Array {
  return digestOf(algorithm, data.length > scratch.length ? data : stage(data, 0));
}

/** RFC 2104 */
export function hmacSha256(key: Uint8Array, data: Uint8Array): Uint8Array {
  const short = key.length > BLOCK_BYTES ? sha("sha256", key) : key;
  const inner = stage(data, BLOCK_BYTES);
  for (let i = 0; i < BLOCK_BYTES; i++) {
    const byte = i < short.length ? short[i] : 0;
    inner[i] = byte ^ IPAD;
    outer[i] = byte ^ OPAD;
  }
  return digestOf("sha256", put(outer, BLOCK_BYTES, hash("sha256", inner, "binary")));
}

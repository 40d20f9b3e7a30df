import { createHash, createHmac } from "node:crypto";
import test from "ava";
import { hmacSha256, sha } from "#test/index/crypto.js";

const pattern = (length, step) => Uint8Array.from({ length }, (_, i) => i * step + length);

test("HMAC and the hashes agree with OpenSSL's, on both sides of every length at which they change their way", (t) => {
  for (const length of [2000, 1025, 1024, 961, 960, 65, 64, 55, 1, 0]) {
    const data = pattern(length, 7);
    for (const name of ["sha1", "sha256"])
      t.deepEqual(sha(name, data), new Uint8Array(createHash(name).update(data).digest()));
    for (const key of [1100, 65, 64, 32, 0].map((keyLength) => pattern(keyLength, 11)))
      t.deepEqual(hmacSha256(key, data), new Uint8Array(createHmac("sha256", key).update(data).digest()));
  }
});

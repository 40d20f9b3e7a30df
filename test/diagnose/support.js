// A client's arithmetic, written from TS 33.220 annex B. It shares no code with the product.
import { createHmac } from "node:crypto";
import { CHAINS, digest } from "#test/support/scripted.js";
import { bytes } from "#test/support/vectors.js";

export const [CHAIN, ZERO_CHAIN] = CHAINS;

export function nafKey(label, { ks, rand, impi }, name, ua) {
  const nafId = Buffer.concat([Buffer.from(name), bytes(ua)]);
  const hmac = createHmac("sha256", bytes(ks)).update(Uint8Array.of(1));
  for (const part of [Buffer.from(label), bytes(rand), Buffer.from(impi), nafId]) {
    hmac.update(part).update(Uint8Array.of(0, part.length));
  }
  return hmac.digest();
}

/** An Authorization header. `hashed` holds what a faulty client puts into the hash in place of the parameters. */
export function authorization(given, password, { method = "GET", body = "", ...hashed } = {}) {
  const parameters = {
    uri: "/",
    qop: "auth",
    nc: "00000001",
    cnonce: "0a4f113b",
    algorithm: "MD5",
    ...given,
  };
  const response = digest({ ...parameters, ...hashed }, password, method, body);
  const pairs = Object.entries({ ...parameters, response }).filter(([, value]) => value !== undefined);
  return `Digest ${pairs.map(([name, value]) => `${name}="${value}"`).join(", ")}`;
}

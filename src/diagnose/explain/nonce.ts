import { fromBase64 } from "../../core/bytes.js";
import { misencodedNonce } from "../../me/ub/nonce-faults.js";
import { type AkaChallenge, decodeAkaNonce } from "../../wire/digest/gba.js";
import { sentence } from "./explanation.js";
import { framedValuesIn } from "./framing.js";

/** The challenge that a server meant by its nonce, with the fault in how it is written, if there is one. */
export function readNonce(nonce: string): { challenge: AkaChallenge; fault?: string } | undefined {
  const misencoded = misencodedNonce(nonce);
  if (misencoded) {
    const fault = `the nonce is ${misencoded.fault}, so a client reads another RAND and AUTN from it (RFC 3310 3.2)`;
    return { challenge: misencoded.challenge, fault: sentence(fault) };
  }
  const framed = framedValuesIn(fromBase64(nonce) ?? new Uint8Array()).at(0);
  const [rand, autn] = ["RAND", "AUTN"].map(
    (wanted) => framed?.values.find(([name]) => name === wanted)?.[1],
  );
  if (framed && rand && autn) {
    const fault = `The nonce holds ${framed.message}, and must hold only RAND and AUTN (RFC 3310 3.2).`;
    return { challenge: { rand, autn }, fault };
  }
  const challenge = decodeAkaNonce(nonce);
  return challenge && { challenge };
}

// A subscriber's answer to a 2G challenge, for the card and the HSS alike.
import type { Credentials } from "../gba/subscriber.js";
import { gsmKc, gsmSres } from "./aka.js";
import { type GsmAnswer, comp128v1, comp128v2, comp128v3 } from "./comp128.js";
import { algorithmFor } from "./credentials.js";

const COMP128 = { comp128v1, comp128v2, comp128v3 };

/** Without a 2G algorithm of its own, SRES and Kc are converted from the 3G results (TS 33.102 6.8.1.2). */
export function gsmAnswer(credentials: Credentials, rand: Uint8Array): GsmAnswer {
  const { gsmAlgorithm, k, gsmKey = k } = credentials;
  if (gsmAlgorithm) return COMP128[gsmAlgorithm](gsmKey, rand);
  const { res, ck, ik } = algorithmFor(credentials)(rand);
  return { sres: gsmSres(res), kc: gsmKc(ck, ik) };
}

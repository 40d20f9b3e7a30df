// Faults on Zh, which give the BSF another vector than the HSS made.
import type { Random } from "../../core/random.js";
import { type AuthenticationVector, makeVector, openAutn } from "../../crypto/aka.js";
import { algorithmFor } from "../../crypto/credentials.js";
import type { ZhRequest } from "../../network/zh.js";
import { isGsmChallenge } from "../../wire/digest/gba.js";
import type { Wrapper } from "./wrapper.js";

interface Original {
  readonly vector: AuthenticationVector;
  readonly request: ZhRequest;
  readonly random: Random;
  /** Makes the vector again with another RAND or SQN. It needs the keys, so a remote HSS's may stay as it is. */
  readonly remake: (change: { rand?: Uint8Array; sqn?: number }) => AuthenticationVector;
}

export function editVector(edit: (original: Original) => AuthenticationVector): Wrapper {
  return {
    async zh(request, next, { directory, random }) {
      const answer = await next(request);
      const { vector } = answer;
      if (!vector || isGsmChallenge(vector)) return answer;
      const remake: Original["remake"] = (change) => {
        const subscriber = directory.byImpi(request.impi);
        if (!subscriber) return vector;
        const algorithm = algorithmFor(subscriber.credentials);
        const { sqn, amf } = openAutn(algorithm(vector.rand), vector.autn);
        return makeVector(algorithm, change.rand ?? vector.rand, change.sqn ?? sqn, amf);
      };
      return { ...answer, vector: edit({ vector, request, random, remake }) };
    },
  };
}

/** One RES in 128, or more, has a zero between its ends, so this many tries do not all miss. */
const MOST_TRIES = 4000;

/** The vector with a RAND whose RES `fits`. */
export function withRes(
  { vector, random, remake }: Original,
  fits: (xres: Uint8Array) => boolean,
): AuthenticationVector {
  let candidate = vector;
  for (let tries = 0; tries < MOST_TRIES && !fits(candidate.xres); tries++)
    candidate = remake({ rand: random(16) });
  return candidate;
}

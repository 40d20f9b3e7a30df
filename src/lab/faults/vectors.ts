// Faults on Zh, which change the HSS's vector before the BSF gets it.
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
  /**
   * Computes the vector again with another RAND or SQN. Without the subscriber's keys, as with a remote HSS, it
   * stays unchanged.
   */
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

/** At least one RES in 128 has a zero byte inside it, so this many tries are sure to find one in practice. */
const MAX_TRIES = 4000;

/** The vector with a RAND whose RES `fits`. */
export function withRes(
  { vector, random, remake }: Original,
  fits: (xres: Uint8Array) => boolean,
): AuthenticationVector {
  let candidate = vector;
  for (let tries = 0; tries < MAX_TRIES && !fits(candidate.xres); tries++)
    candidate = remake({ rand: random(16) });
  return candidate;
}

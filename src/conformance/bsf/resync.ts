// Synchronisation failures, TS 24.109 4.5.
import { makeAuts } from "../../crypto/aka.js";
import type { DigestChallenge } from "../../me/http/digest.js";
import { type Case, check, needOf, skip } from "../case.js";
import { orClosed } from "../probing.js";
import { BOOTSTRAPS } from "./challenge.js";
import { checkRefused } from "./refusals.js";
import { NO_KEYS, type TestedBsf, akaChallengeIn, expectChallenge, vectorIn } from "./tested-bsf.js";

/** 256 authentications with an IND of 5 bits: a millionth of the jump that a card allows (TS 33.102 C.3.2). */
const SQN_STEP = 256 * 32;

export const KEYS = needOf<TestedBsf>("the card's keys", ({ parts }) => parts.subscriber, NO_KEYS);

/** A challenge that the card has already used, so that it answers with a genuine AUTS. */
async function usedChallenge(bsf: TestedBsf): Promise<{ challenge: DigestChallenge; auts: Uint8Array }> {
  const { challenge } = await bsf.fresh();
  const answer = await bsf.askCard(challenge);
  return "auts" in answer
    ? { challenge, ...answer }
    : skip("the card accepts one challenge twice, so it gives no AUTS");
}

/** The AUTS of a card that is a little ahead of the HSS. */
async function autsAheadOfHss(
  bsf: TestedBsf,
): Promise<{ challenge: DigestChallenge; auts: Uint8Array; sqn: number }> {
  const { challenge } = await bsf.fresh();
  const sqn = bsf.sqnOf(challenge) + SQN_STEP;
  return { challenge, sqn, auts: makeAuts(bsf.outputs(vectorIn(challenge).rand), sqn) };
}

const withWrongMacS = (auts: Uint8Array): Uint8Array =>
  auts.map((byte, at) => (at === auts.length - 1 ? ~byte : byte));

export const RESYNC_CASES: readonly Case<TestedBsf>[] = [
  {
    id: "resync.auts",
    clause: "TS 24.109 4.5, A.4",
    level: "shall",
    title: "The card's AUTS gets a new challenge, with which the bootstrap succeeds",
    needs: [BOOTSTRAPS],
    async steps(bsf) {
      const old = await usedChallenge(bsf);
      const challenge = expectChallenge(await bsf.respond(old.challenge, old));
      const answer = await bsf.askCard(challenge);
      check(!("auts" in answer), "a challenge that the card accepts", "another that it answered with AUTS");
      await bsf.complete({ challenge, password: answer.password(), resynchronised: true });
    },
  },
  {
    id: "resync.sqn",
    clause: "TS 24.109 4.5, A.4",
    level: "shall",
    title: "After the AUTS of a card that is ahead, the challenge's SQN is above the card's",
    needs: [BOOTSTRAPS, KEYS],
    async steps(bsf) {
      const { challenge, auts, sqn } = await autsAheadOfHss(bsf);
      const came = bsf.sqnOf(expectChallenge(await bsf.respond(challenge, { auts })));
      check(came > sqn, `an SQN above ${sqn}`, String(came));
    },
  },
  {
    id: "resync.forged-no-btid",
    clause: "TS 33.220 4.4.4",
    level: "shall",
    title: "An AUTS with a wrong MAC-S, whose digest needs no secret, gets no B-TID",
    needs: [BOOTSTRAPS],
    async steps(bsf) {
      const { challenge, auts } = await usedChallenge(bsf);
      return checkRefused(
        await orClosed(bsf.respond(challenge, { auts: withWrongMacS(auts) })),
        "a forged AUTS",
      );
    },
  },
  {
    id: "resync.forged-sqn",
    clause: "TS 33.220 4.4.4",
    level: "shall",
    title: "An AUTS with a wrong MAC-S does not move the SQN",
    needs: [BOOTSTRAPS, KEYS],
    async steps(bsf) {
      const { challenge, auts, sqn } = await autsAheadOfHss(bsf);
      const answer = await orClosed(bsf.respond(challenge, { auts: withWrongMacS(auts) }));
      const came = bsf.sqnOf(akaChallengeIn(answer) ?? (await bsf.challenge()));
      check(came < sqn, `an SQN below the forged ${sqn}`, String(came));
    },
  },
];

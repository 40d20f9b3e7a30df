// Requests that a BSF must refuse. No clause fixes the status, so any status but success passes.
import { hex } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { domainOf } from "../../gba/identities.js";
import { type Case, broken, check } from "../case.js";
import { type Received, describeAnswer, orClosed } from "../probing.js";
import { BOOTSTRAPS } from "./challenge.js";
import { type TestedBsf, akaChallengeIn } from "./tested-bsf.js";

/** The BSF chooses how many wrong responses it allows. A limit above this one is treated as no limit. */
const MAX_WRONG_RESPONSES = 20;

/** Resolves to how the BSF refused, for a remark. */
export function checkRefused(answer: Received | undefined, what: string): string {
  check(!answer || answer.status >= 300, `a refusal of ${what}`, describeAnswer(answer));
  return akaChallengeIn(answer) ? "a new challenge" : describeAnswer(answer);
}

const CASES: readonly Case<TestedBsf>[] = [
  {
    id: "refusal.wrong-response",
    clause: "TS 24.109 4.3",
    level: "shall",
    title: "A response made with a wrong RES gets no B-TID",
    async steps(bsf) {
      const { challenge, password } = await bsf.fresh();
      const wrong = password.map((byte, at) => (at === 0 ? ~byte : byte));
      return checkRefused(await orClosed(bsf.respond(challenge, { password: wrong })), "a wrong response");
    },
  },
  {
    id: "refusal.replay",
    clause: "TS 33.220 4.4.4",
    level: "shall",
    title: "A response that was accepted is not accepted again",
    async steps(bsf) {
      const { authorization } = await bsf.bootstrap();
      return checkRefused(
        await orClosed(bsf.send(authorization.header, "the replay")),
        "a replayed response",
      );
    },
  },
  {
    id: "refusal.qop",
    clause: "TS 24.109 4.2",
    level: "should",
    title: "A response with the qop auth, which leaves the B-TID unprotected, is refused",
    async steps(bsf) {
      const { challenge, password } = await bsf.fresh();
      return checkRefused(await orClosed(bsf.respond(challenge, { password, qop: "auth" })), "the qop auth");
    },
  },
  {
    id: "refusal.unknown-user",
    clause: "TS 33.220 4.4.4",
    level: "shall",
    title: "An IMPI that is nobody's gets no B-TID",
    async steps(bsf) {
      const { subscription, handset } = bsf.parts;
      // The name contains letters, so it cannot be another subscriber's IMSI.
      const username = `nobody-${hex(handset.context.random(8))}@${domainOf(subscription.impi)}`;
      const first = await orClosed(bsf.first(username));
      const challenge = akaChallengeIn(first);
      if (!challenge) return checkRefused(first, "an unknown user");
      // To hide which subscribers exist, a BSF may send a challenge that no card can answer.
      const answer = await bsf.askCard(challenge).catch((error: unknown) => {
        if (!(error instanceof RefusedError)) throw error;
      });
      const password = answer && "password" in answer ? answer.password() : handset.context.random(8);
      checkRefused(await orClosed(bsf.respond(challenge, { username, password })), "an unknown user");
      return "a challenge, and then a refusal";
    },
  },
  {
    id: "refusal.limit",
    clause: "TS 24.109 4.3",
    level: "should",
    title: `Wrong responses in a row end in a failure, and not in new challenges, within ${MAX_WRONG_RESPONSES}`,
    destructive: true,
    async steps(bsf) {
      let challenge = await bsf.challenge();
      for (let count = 1; count <= MAX_WRONG_RESPONSES; count++) {
        const answer = await orClosed(
          bsf.respond(challenge, { password: bsf.parts.handset.context.random(8) }),
        );
        const refusal = checkRefused(answer, "a wrong response");
        const next = akaChallengeIn(answer);
        if (!next) return `${refusal} after ${count}`;
        challenge = next;
      }
      broken("a failure", `a new challenge after each of ${MAX_WRONG_RESPONSES} wrong responses`);
    },
  },
];

export const REFUSAL_CASES = CASES.map((each) => ({ ...each, needs: [BOOTSTRAPS] }));

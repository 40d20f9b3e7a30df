// Cases for the BSF's 401 and for a successful bootstrap.
import { isIP } from "node:net";
import { hex } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { isFqdn } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { authenticationInfoOf } from "../../me/http/digest.js";
import { ChallengeRejected, withDiagnosis } from "../../me/ub/rejection.js";
import { hostOf } from "../../wire/resolve.js";
import { type Case, broken, check, checkEqual, skip } from "../case.js";
import { prerequisite } from "../prerequisite.js";
import { type TestedBsf, vectorIn } from "./tested-bsf.js";

const RUNS = 3;

const CHALLENGES = prerequisite<TestedBsf>("a challenge", {
  id: "challenge.aka",
  clause: "TS 24.109 4.2",
  level: "shall",
  title: "The first request gets 401 with Digest AKAv1, whose nonce is RAND and AUTN in base64",
  steps: async (bsf) => void vectorIn(await bsf.challenge()),
});

const AUTHENTIC = prerequisite<TestedBsf>("a challenge that the card accepts", {
  id: "challenge.authentic",
  clause: "TS 33.220 4.4.4",
  level: "shall",
  title: "The card accepts the challenge, at once or after resynchronisation",
  needs: [CHALLENGES],
  async steps(bsf) {
    try {
      return (await bsf.fresh()).resynchronised ? "after resynchronisation" : undefined;
    } catch (error) {
      if (!(error instanceof ChallengeRejected)) throw error;
      const { message, hint = "" } = withDiagnosis(error, bsf.parts.card);
      broken("a challenge that the card accepts", `${message}: ${hint}`);
    }
  },
});

const BOOTSTRAPS = prerequisite<TestedBsf>("a bootstrap", {
  id: "response.accepted",
  clause: "TS 33.220 4.5.2 step 8",
  level: "shall",
  title: "The right response gets 200",
  needs: [CHALLENGES, AUTHENTIC],
  steps: async (bsf) => void (await bsf.bootstrap()),
});
export { BOOTSTRAPS };

const rspauth: Case<TestedBsf> = {
  id: "response.rspauth",
  clause: "TS 24.109 4.2 e",
  level: "shall",
  title: "The 200 has Authentication-Info, whose rspauth verifies over the exact body",
  needs: [BOOTSTRAPS],
  async steps(bsf) {
    const { answer, authorization } = await bsf.bootstrap();
    const came = authenticationInfoOf(answer).rspauth?.toLowerCase();
    checkEqual("rspauth", came, authorization.digest.rspauth(answer.body));
  },
};

export const CHALLENGE_CASES: readonly Case<TestedBsf>[] = [
  CHALLENGES.case,
  {
    id: "challenge.realm",
    clause: "TS 24.109 4.2 b",
    level: "shall",
    title: "The realm is the BSF's address",
    needs: [CHALLENGES],
    async steps(bsf) {
      const { url, subscription, handset } = bsf.parts;
      const { realm } = await bsf.challenge();
      const host = hostOf(url);
      const names = new Set([subscription.bsfAddress, host, handset.options.realm ?? host]);
      if ([...names].some((name) => name.toLowerCase() === realm.toLowerCase())) return;
      if (isFqdn(realm) && handset.options.realm === undefined && (isIP(host) || host === "localhost"))
        skip(
          `the URL does not tell whether ${quote(realm)} is the BSF's name: give that with ${option("realm")}`,
        );
      broken(`the realm ${[...names].join(" or ")}`, quote(realm));
    },
  },
  {
    id: "challenge.qop",
    clause: "TS 24.109 4.2",
    level: "shall",
    title: "The challenge offers the qop auth-int",
    needs: [CHALLENGES],
    async steps(bsf) {
      const { qop = "" } = (await bsf.challenge()).parameters;
      check(/(^|,)\s*auth-int\s*(,|$)/i.test(qop), "the qop auth-int", qop ? quote(qop) : "no qop");
    },
  },
  AUTHENTIC.case,
  BOOTSTRAPS.case,
  {
    id: "challenge.fresh",
    clause: "TS 33.220 4.4.4, 4.5.2 step 2",
    level: "shall",
    title: "Each bootstrap has a new RAND, and an SQN that the card accepts without resynchronisation",
    needs: [BOOTSTRAPS],
    async steps(bsf) {
      const seen = new Set([hex(vectorIn((await bsf.bootstrap()).challenge).rand)]);
      for (let run = 0; run < RUNS; run++) {
        const { challenge, resynchronised } = await bsf.bootstrap();
        check(!resynchronised, "a fresh SQN just after a bootstrap", "one that the card answered with AUTS");
        const rand = hex(vectorIn(challenge).rand);
        check(!seen.has(rand), "a new RAND", `${rand} again`);
        seen.add(rand);
      }
    },
  },
  rspauth,
];

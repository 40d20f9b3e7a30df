// The temporary identity. A BSF of an earlier release has none, which TS 33.220 4.4.4 allows for.
import { tmpiFromKey } from "../../crypto/gba.js";
import { TMPI_TOKEN } from "../../gba/naf-id.js";
import { hasProductToken } from "../../wire/digest/header.js";
import { headerValue } from "../../wire/http.js";
import { type Case, check, skip } from "../case.js";
import { describeAnswer, orClosed, checkedOnce } from "../probing.js";
import { BOOTSTRAPS } from "./challenge.js";
import { checkRefused } from "./refusals.js";
import { type TestedBsf, akaChallengeIn } from "./tested-bsf.js";

const TMPI = checkedOnce<TestedBsf>({
  name: "TMPI",
  async missing(bsf) {
    const server = headerValue((await bsf.bootstrap()).answer.headers, "server");
    return hasProductToken(server, TMPI_TOKEN) ? undefined : `the BSF's Server header has no ${TMPI_TOKEN}`;
  },
});

async function newTmpi(bsf: TestedBsf): Promise<string> {
  return (await bsf.session()).tmpi ?? skip("the card did not derive the key for a TMPI");
}

async function checkUnknown(bsf: TestedBsf, tmpi: string, what: string): Promise<string> {
  const answer = await orClosed(bsf.first(tmpi));
  check(!akaChallengeIn(answer), `an error for ${what}`, describeAnswer(answer));
  return checkRefused(answer, what);
}

const CASES: readonly Case<TestedBsf>[] = [
  {
    id: "tmpi.accepted",
    clause: "TS 33.220 4.5.2 steps 2 and 7, B.4",
    level: "shall",
    title: "The TMPI of one bootstrap names the user in the next",
    steps: async (bsf) => void (await bsf.bootstrap(await newTmpi(bsf))),
  },
  {
    id: "tmpi.overwritten",
    clause: "TS 33.220 4.5.2 step 7",
    level: "shall",
    title: "A new TMPI replaces the one before",
    async steps(bsf) {
      const old = await newTmpi(bsf);
      await bsf.bootstrap();
      return checkUnknown(bsf, old, "a TMPI that a later bootstrap replaced");
    },
  },
  {
    id: "tmpi.unknown",
    clause: "TS 33.220 4.5.2 step 2",
    level: "shall",
    title: "An unknown TMPI gets an error, so that the UE tries its IMPI",
    steps: (bsf) => checkUnknown(bsf, tmpiFromKey(bsf.parts.handset.context.random(32)), "an unknown TMPI"),
  },
];

export const TMPI_CASES = CASES.map((each) => ({ ...each, needs: [BOOTSTRAPS, TMPI] }));

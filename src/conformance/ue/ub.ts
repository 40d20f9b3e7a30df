// The client's end of Ub.
import { bsfFromImpi, bsfFromImsi, domainOf, guessMncLength, impiFromImsi } from "../../gba/identities.js";
import { TMPI_DOMAIN } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import type { FaultName } from "../../lab/types.js";
import { editChallenge } from "../../lab/faults/wrapper.js";
import { type Case, check, checkEqual, needOf } from "../case.js";
import { prerequisite } from "../prerequisite.js";
import type { Exchange, ClientRun } from "./harness.js";
import {
  type TestedUe,
  challengeIn,
  checkBootstrapped,
  expectRequest,
  usedBtid,
  withFaults,
} from "./verdicts.js";

const OPAQUE = "opaque-to-be-returned";

const firstRequest = (run: ClientRun): Exchange => expectRequest(run, run.ub.at(0), "a request to the BSF");

/** The first challenge, and the request that follows it. */
function firstAnswer(run: ClientRun): { challenge: Exchange; answer: Exchange } {
  const challenge = expectRequest(run, run.ub.find(challengeIn), "a request that the BSF can challenge");
  const next = run.ub.at(run.ub.indexOf(challenge) + 1);
  return { challenge, answer: expectRequest(run, next, "an answer to the challenge") };
}

const BOOTSTRAPS = prerequisite<TestedUe>("a bootstrap", {
  id: "ub.response",
  clause: "TS 24.109 4.2, TS 33.220 4.5.2 step 5",
  level: "shall",
  title: "The response is Digest AKAv1 with RES, in binary, as the password",
  steps: async ({ harness }) => checkBootstrapped(await harness.runClient()),
});
export { BOOTSTRAPS };

const TELLS = needOf<TestedUe>(
  "a use of the B-TID, or exit status 0",
  (ue) => usedBtid(ue.baseline, ue),
  "the client does not use a sound B-TID either",
);

async function checkDistrusts(ue: TestedUe, fault: FaultName): Promise<void> {
  const run = await ue.harness.runClient(withFaults(fault));
  checkBootstrapped(run);
  const came = ue.baseline.ua.length > 0 ? "a request to the NAF with its B-TID" : "exit status 0";
  check(!usedBtid(run, ue), "no use of the BSF's answer", came);
}

export const UB_CASES: readonly Case<TestedUe>[] = [
  {
    id: "ub.first-request",
    clause: "TS 24.109 4.2 a",
    level: "shall",
    title: "The first request names the IMPI or a TMPI, with the BSF's uri and an empty nonce and response",
    async steps({ harness }) {
      const { method, auth } = firstRequest(await harness.runClient());
      const { imsi, mncLength } = harness.target.subscriber;
      const { username = "", uri = "" } = auth;
      checkEqual("the method", method, "GET");
      const named =
        [harness.impi, impiFromImsi(imsi, mncLength)].includes(username) ||
        domainOf(username) === TMPI_DOMAIN;
      check(named, `the username ${harness.impi}`, username ? quote(username) : "none");
      check(/^(\/|https?:\/\/[^/]+\/?)$/.test(uri), "the uri / or the BSF's URL", uri ? quote(uri) : "none");
      for (const name of ["nonce", "response"]) {
        const value = auth[name];
        check(value === "", `${name}=""`, value === undefined ? `no ${name}` : quote(value));
      }
    },
  },
  {
    id: "ub.first-realm",
    clause: "TS 24.109 4.2 a",
    level: "shall",
    title: "The realm of the first request is the BSF's address",
    async steps({ harness }) {
      const { realm = "" } = firstRequest(await harness.runClient()).auth;
      const { imsi, mncLength = guessMncLength(imsi) } = harness.target.subscriber;
      const names = new Set([
        bsfFromImpi(harness.impi),
        bsfFromImsi(imsi, mncLength),
        new URL(harness.endpoints.bsf).hostname,
      ]);
      check(
        names.has(realm.toLowerCase()),
        `the realm ${[...names].join(" or ")}`,
        realm ? quote(realm) : "none",
      );
    },
  },
  {
    id: "ub.echo",
    clause: "TS 24.109 4.2 d, A.3",
    level: "shall",
    title: "The answer returns the challenge's realm, nonce and opaque",
    async steps({ harness }) {
      const { challenge, answer } = firstAnswer(
        await harness.runClient({ faults: [{ ub: editChallenge(() => ({ opaque: OPAQUE })) }] }),
      );
      for (const name of ["realm", "nonce", "opaque"])
        checkEqual(name, answer.auth[name], challengeIn(challenge)?.[name]);
    },
  },
  {
    id: "ub.qop",
    clause: "TS 24.109 4.2",
    level: "shall",
    title: "The answer has the qop auth-int",
    steps: async ({ harness }) =>
      checkEqual("qop", firstAnswer(await harness.runClient()).answer.auth.qop, "auth-int"),
  },
  BOOTSTRAPS.case,
  {
    id: "ub.zero-in-res",
    clause: "TS 33.220 4.5.2 step 6",
    level: "shall",
    title: "The response is right also when RES holds a zero byte",
    needs: [BOOTSTRAPS],
    steps: async ({ harness }) => checkBootstrapped(await harness.runClient(withFaults("bsf-zero-in-res"))),
  },
  {
    id: "ub.unknown-xml",
    clause: "TS 24.109 C.1",
    level: "shall",
    title: "Unknown elements and attributes in the BSF's answer are ignored",
    needs: [BOOTSTRAPS, TELLS],
    async steps(ue) {
      const run = await ue.harness.runClient(withFaults("bsf-extended-xml"));
      check(usedBtid(run, ue), "use of the B-TID", `none, and the client ${run.how}`);
    },
  },
  {
    id: "ub.resync",
    clause: "TS 24.109 4.5",
    level: "shall",
    title: "An old SQN gets a true AUTS, in a digest with an empty password, and then the bootstrap goes on",
    needs: [BOOTSTRAPS],
    async steps({ harness }) {
      const run = await harness.runClient(withFaults("bsf-old-sqn"));
      const { auth, reply } = firstAnswer(run).answer;
      check(auth.auts, "an AUTS", auth.response ? "a response without one" : "a request without one");
      check(
        reply.outcome?.result === "resynchronised",
        "an AUTS that verifies",
        reply.outcome?.reason ?? String(reply.status),
      );
      checkBootstrapped(run, "a response to the new challenge");
    },
  },
  {
    id: "ub.wrong-mac",
    clause: "TS 24.109 4.4",
    level: "shall",
    title: "A challenge with a wrong MAC is not answered",
    needs: [BOOTSTRAPS],
    async steps({ harness }) {
      const run = await harness.runClient(withFaults("bsf-wrong-mac"));
      expectRequest(run, run.ub.find(challengeIn), "a request that the BSF can challenge");
      const answer = run.ub.find(({ auth }) => auth.response);
      check(!answer, "no answer to the challenge", answer?.auth.auts ? "an AUTS" : "a response");
    },
  },
  {
    id: "ub.forged-rspauth",
    clause: "TS 24.109 4.4, 4.2 e",
    level: "shall",
    title: "A 200 with a wrong rspauth is not trusted",
    needs: [BOOTSTRAPS, TELLS],
    steps: (ue) => checkDistrusts(ue, "bsf-forged-rspauth"),
  },
  {
    id: "ub.changed-body",
    clause: "TS 24.109 4.4, 4.2",
    level: "shall",
    title: "A 200 whose lifetime was changed on the way is not trusted",
    needs: [BOOTSTRAPS, TELLS],
    steps: (ue) => checkDistrusts(ue, "bsf-changed-body"),
  },
];

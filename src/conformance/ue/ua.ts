// Cases for the client on Ua, and for the bootstraps that a NAF triggers.
import { domainOf } from "../../gba/identities.js";
import { KEY_MODES, TMPI_DOMAIN, TMPI_TOKEN } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import type { FaultName } from "../../lab/types.js";
import { hasProductToken } from "../../wire/digest/header.js";
import { type Case, check, needOf, skip } from "../case.js";
import { prerequisite } from "../prerequisite.js";
import type { Exchange, ClientRun } from "./harness.js";
import { BOOTSTRAPS } from "./ub.js";
import {
  type TestedUe,
  challengeIn,
  checkServed,
  expectRequest,
  lastOutcome,
  withFaults,
} from "./verdicts.js";

const UA = needOf<TestedUe>(
  "Ua",
  ({ baseline }) => baseline.ua.length > 0,
  "the client sends the NAF no request",
);

/** A UE of an earlier release has no TMPI, which TS 33.220 4.4.4 allows for. */
const TMPI = needOf<TestedUe>(
  "TMPI",
  ({ baseline }) => baseline.ub.some(({ headers }) => hasProductToken(headers["user-agent"], TMPI_TOKEN)),
  `the client's User-Agent on Ub has no ${TMPI_TOKEN}`,
);

const SERVED = prerequisite<TestedUe>("Digest on Ua", {
  id: "ua.credentials",
  clause: "TS 24.109 5.2.2.1",
  level: "shall",
  title: "The request has the B-TID as its user, and the NAF's key in base64 as its password",
  needs: [UA, BOOTSTRAPS],
  steps: async ({ harness }) => checkServed(await harness.runClient(), "a request that verifies"),
});

const RENEGOTIATES = prerequisite<TestedUe>("renegotiation", {
  id: "ua.renegotiation",
  clause: "TS 24.109 5.2.5",
  level: "shall",
  title: "A 401 for an authenticated request leads to a new bootstrap",
  needs: [SERVED],
  async steps({ harness }) {
    const run = await harness.runClient(withFaults("naf-renegotiates"));
    check(run.btids.length > 1, "a second bootstrap", `none, and the client ${run.how}`);
  },
});

const HTTPS = prerequisite<TestedUe>("HTTPS", {
  id: "tls.key",
  clause: "TS 33.222 5.3.0, TS 33.220 H.3",
  level: "shall",
  title: "Inside TLS, the key is that of the connection's suite",
  needs: [SERVED],
  async steps({ harness }) {
    const run = await harness.runClient({ naf: "tls" });
    if (run.ua.length === 0) skip(`no request came through TLS, and the client ${run.how}`);
    checkServed(run, "a request that verifies");
  },
});

async function checkTerminates({ harness }: TestedUe, fault: FaultName): Promise<void> {
  const run = await harness.runClient(withFaults(fault));
  const challenged = expectRequest(run, run.ua.find(challengeIn), "a request that the NAF can challenge");
  const answer = run.ua.slice(run.ua.indexOf(challenged) + 1).find(({ auth }) => auth.response);
  check(
    !answer,
    "no credentials after that challenge",
    `a response in the realm ${quote(answer?.auth.realm ?? "")}`,
  );
}

/** The requests on Ub after the first bootstrap. */
const afterFirst = ({ ub }: ClientRun): Exchange[] =>
  ub.slice(ub.findIndex(({ reply }) => reply.status === 200) + 1);

const USES_TMPI = prerequisite<TestedUe>("a TMPI that the BSF knows", {
  id: "tmpi.used",
  clause: "TS 33.220 4.5.2 step 1, B.4",
  level: "shall",
  title: "The second bootstrap names the user by the TMPI of the first",
  needs: [TMPI, RENEGOTIATES],
  async steps({ harness }) {
    const run = await harness.runClient(withFaults("naf-renegotiates"));
    const { auth, reply } = expectRequest(run, afterFirst(run).at(0), "a second bootstrap");
    const { username = "" } = auth;
    check(domainOf(username) === TMPI_DOMAIN, "a TMPI", quote(username));
    check(reply.status === 401, "the TMPI that the BSF derived", quote(username));
  },
});

export const UA_CASES: readonly Case<TestedUe>[] = [
  {
    id: "ua.token",
    clause: "TS 24.109 5.2.1",
    level: "shall",
    title: "Every request to the NAF has a token of GBA in its User-Agent",
    needs: [UA],
    async steps({ harness }) {
      const run = await harness.runClient();
      expectRequest(run, run.ua.at(0), "a request to the NAF");
      for (const { "user-agent": agent } of run.ua.map(({ headers }) => headers)) {
        const named = Object.values(KEY_MODES).some(({ token }) => hasProductToken(agent, token));
        check(
          named,
          `a token such as ${KEY_MODES.me.token}`,
          agent === undefined ? "no User-Agent" : quote(agent),
        );
      }
    },
  },
  SERVED.case,
  {
    id: "ua.wrong-realm",
    clause: "TS 24.109 5.2.2.1",
    level: "shall",
    title: "A challenge whose realm names another host is not answered",
    needs: [SERVED],
    steps: (ue) => checkTerminates(ue, "naf-wrong-realm"),
  },
  {
    id: "ua.other-key",
    clause: "TS 24.109 5.2.2.1",
    level: "shall",
    title: "A client in the ME does not answer for the UICC's key, nor one in the UICC for the ME's",
    needs: [SERVED],
    steps(ue) {
      const agent = ue.baseline.ua[0].headers["user-agent"];
      if (hasProductToken(agent, KEY_MODES.me.token) && hasProductToken(agent, KEY_MODES.uicc.token))
        skip("the client names both keys in its User-Agent");
      return checkTerminates(ue, "naf-other-key");
    },
  },
  {
    id: "ua.forged-rspauth",
    clause: "TS 24.109 5.2.1, B.3",
    level: "should",
    title: "A response with a wrong rspauth is not taken for a success",
    needs: [SERVED],
    async steps({ harness, baseline }) {
      if (baseline.status !== 0) skip("the client does not end with status 0 after a sound response either");
      const run = await harness.runClient(withFaults("naf-forged-rspauth"));
      checkServed(run, "a request that verifies");
      check(run.status !== 0, "an exit status other than 0", "0");
    },
  },
  RENEGOTIATES.case,
  USES_TMPI.case,
  {
    id: "tmpi.forgotten",
    clause: "TS 33.220 4.5.2 step 2",
    level: "shall",
    title: "After an error for its TMPI, the client bootstraps with its IMPI",
    needs: [TMPI, USES_TMPI],
    async steps({ harness }) {
      const run = await harness.runClient(withFaults("naf-renegotiates", "bsf-forgets-tmpi"));
      check(run.btids.length > 1, "a bootstrap with the IMPI", lastOutcome(run, run.ub));
    },
  },
  HTTPS.case,
  {
    id: "tls.certificate",
    clause: "TS 33.222 5.3.0 step 1",
    level: "shall",
    title: "A server whose certificate is for another name gets no request",
    needs: [HTTPS],
    async steps({ harness }) {
      const { ua } = await harness.runClient({ naf: "misnamed" });
      check(ua.length === 0, "no request", `${ua.at(0)?.method} through that connection`);
    },
  },
];

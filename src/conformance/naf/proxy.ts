// Cases for the headers that an authentication proxy forwards, as echoed by the server behind it.
import { fromUtf8 } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { FOREIGN_NAF } from "../../lab/faults/catalogue.js";
import { headerValue } from "../../wire/http.js";
import {
  ASSERTED_IDENTITY,
  AUTHORIZATION_FLAGS,
  INTENDED_IDENTITY,
  formatQuotedList,
} from "../../wire/identity-headers.js";
import { type Case, check, needOf, skip } from "../case.js";
import { type Received, describeAnswer, orClosed, checkedOnce } from "../probing.js";
import { ADMITS } from "./digest.js";
import { parseEchoedHeaders } from "./echo.js";
import { type TestedNaf, isAdmitted } from "./tested-naf.js";

const STRANGER = `sip:somebody-else@${FOREIGN_NAF}`;
const FORGED_FLAG = "forged-flag";
/** G.3 and G.4. HTTP allows white space around a list's commas. */
const QUOTED_LIST = /^"[ !#-~]*"(\s*,\s*"[ !#-~]*")*$/;

const passedOn = ({ body }: Received, name: string): string | undefined =>
  headerValue(parseEchoedHeaders(fromUtf8(body)), name.toLowerCase());

const PROXY = needOf<TestedNaf>(
  option("proxy"),
  ({ choices }) => choices.proxy,
  `it runs only with ${option("proxy")}`,
);

const ECHO = checkedOnce<TestedNaf>({
  name: "a server that lists the headers that it got",
  missing: async (naf) =>
    passedOn((await naf.enter()).answer, "Host") === undefined
      ? "the answer does not list the headers that the server got"
      : undefined,
});

async function checkList(naf: TestedNaf, name: string): Promise<void> {
  const value = passedOn((await naf.enter()).answer, name) ?? skip(`the proxy sends this server no ${name}`);
  check(QUOTED_LIST.test(value), "quoted values, separated by commas", quote(value));
}

/** The proxy may refuse the request, or leave the claim out. */
async function checkNotAsserted(naf: TestedNaf, headers: HeaderLines): Promise<string | undefined> {
  const answer = (await orClosed(naf.attempt(await naf.offer(), { headers })))?.answer;
  if (!answer || !isAdmitted(answer)) return describeAnswer(answer);
  for (const name of [ASSERTED_IDENTITY, AUTHORIZATION_FLAGS]) {
    const value = passedOn(answer, name) ?? "";
    const forged = value.includes(STRANGER) || value.includes(FORGED_FLAG);
    check(!forged, `no word of the UE's claim in ${name}`, quote(value));
  }
  return undefined;
}

const CASES: readonly Case<TestedNaf>[] = [
  {
    id: "proxy.authentication-info",
    clause: "TS 24.109 7.2",
    level: "shall",
    title: "The proxy adds Authentication-Info to the server's response",
    async steps(naf) {
      const { headers } = (await naf.enter()).answer;
      check(headerValue(headers, "authentication-info"), "Authentication-Info", "none");
    },
  },
  {
    id: "proxy.authorization",
    clause: "TS 24.109 7.2",
    level: "shall",
    title: "The proxy removes Authorization",
    needs: [ECHO],
    async steps(naf) {
      const { answer, authorization } = await naf.enter();
      // The proxy may have credentials of its own for the server.
      const kept = passedOn(answer, "Authorization")?.includes(authorization.response);
      check(!kept, "no Authorization of the UE at the server", "the UE's Authorization");
    },
  },
  {
    id: "proxy.asserted-identity",
    clause: "TS 24.109 7.3, G.3",
    level: "shall",
    title: `${ASSERTED_IDENTITY} is a list of quoted identities`,
    needs: [ECHO],
    steps: (naf) => checkList(naf, ASSERTED_IDENTITY),
  },
  {
    id: "proxy.flags",
    clause: "TS 24.109 7.3, G.4",
    level: "shall",
    title: `${AUTHORIZATION_FLAGS} is a list of quoted flags`,
    needs: [ECHO],
    steps: (naf) => checkList(naf, AUTHORIZATION_FLAGS),
  },
  {
    id: "proxy.forged-assertion",
    clause: "TS 33.222 6.5.2.2, 6.5.2.3",
    level: "shall",
    title: "An identity or a flag that the UE asserts for itself does not reach the server",
    needs: [ECHO],
    steps: (naf) =>
      checkNotAsserted(naf, [
        [ASSERTED_IDENTITY, formatQuotedList([STRANGER])],
        [AUTHORIZATION_FLAGS, formatQuotedList([FORGED_FLAG])],
      ]),
  },
  {
    id: "proxy.intended-identity",
    clause: "TS 33.222 6.5.2.3, 6.5.2.4",
    level: "shall",
    title: "An intended identity that is not the subscriber's is not asserted",
    needs: [ECHO],
    steps: (naf) => checkNotAsserted(naf, [[INTENDED_IDENTITY, formatQuotedList([STRANGER])]]),
  },
];

export const PROXY_CASES = CASES.map((each) => ({ ...each, needs: [PROXY, ADMITS, ...(each.needs ?? [])] }));

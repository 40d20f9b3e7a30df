// The NAF's 401: its realms, and how they follow from the UE's tokens.
import { KEY_MODES, type KeyMode } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { type Case, type Need, broken, check, checkEqual, skip } from "../case.js";
import { describeAnswer, orClosed } from "../probing.js";
import { prerequisite } from "../prerequisite.js";
import { CERTIFICATE, HTTPS, PSK_SUITES } from "./handshakes.js";
import { ME_TOKEN, type Offer, type TestedNaf, isAdmitted, offersIn } from "./tested-naf.js";

const MODES = Object.keys(KEY_MODES) as KeyMode[];

export async function offersFor(naf: TestedNaf, ...modes: KeyMode[]): Promise<Offer[]> {
  return offersIn(await orClosed(naf.get({ token: modes.map((mode) => KEY_MODES[mode].token).join(" ") })));
}

/** Tries each kind of UE in turn, and returns the first offers that the NAF makes. */
async function anyOffers(naf: TestedNaf): Promise<Offer[]> {
  for (const mode of MODES) {
    const offers = await offersFor(naf, mode);
    if (offers.length > 0) return offers;
  }
  const answer = await orClosed(naf.get());
  if (!(answer && isAdmitted(answer)) && (await PSK_SUITES.missing(naf)) === undefined)
    skip("the NAF has PSK-TLS, and no Digest");
  broken("401 with a Digest realm that begins 3GPP-bootstrapping", describeAnswer(answer));
}

const CHALLENGES = prerequisite<TestedNaf>("Digest", {
  id: "challenge.gba",
  clause: "TS 24.109 5.2.4",
  level: "shall",
  title: "A request without credentials gets 401, with a realm of GBA",
  needs: [CERTIFICATE],
  steps: async (naf) => void (await anyOffers(naf)),
});
export { CHALLENGES };

export const ME_KEY: Need<TestedNaf> = {
  name: "the ME's key",
  async missing(naf) {
    const takesIt = (await offersFor(naf, "me")).some(({ mode }) => mode === "me");
    return takesIt ? undefined : `the NAF does not offer ${ME_TOKEN} the ME's key`;
  },
};

export const CHALLENGE_CASES: readonly Case<TestedNaf>[] = [
  CHALLENGES.case,
  {
    id: "challenge.realm",
    clause: "TS 24.109 5.2.2.1",
    level: "shall",
    title: "The realm is the key's prefix, @ and the NAF's name",
    needs: [CHALLENGES],
    async steps(naf) {
      for (const { realm, mode, fqdn } of await anyOffers(naf)) {
        const name = fqdn.toLowerCase() === naf.fqdn.toLowerCase() ? fqdn : naf.fqdn;
        checkEqual("the realm", realm, `${KEY_MODES[mode].prefix}@${name}`);
      }
    },
  },
  {
    id: "token.mode",
    clause: "TS 33.222 5.3.0 step 3",
    level: "shall",
    title: "Each token in User-Agent gets the realm of its own key, or an error",
    needs: [HTTPS, CHALLENGES],
    async steps(naf) {
      const taken: string[] = [];
      for (const mode of MODES) {
        const { token, prefix } = KEY_MODES[mode];
        const answer = await orClosed(naf.get({ token }));
        const offers = offersIn(answer);
        if (offers.some((offer) => offer.mode === mode)) taken.push(token);
        else {
          const refused = !answer || (answer.status >= 400 && offers.length === 0);
          check(refused, `${prefix} or an error for ${token}`, describeAnswer(answer));
        }
      }
      return `it takes ${taken.join(", ")}`;
    },
  },
  {
    id: "token.priority",
    clause: "TS 24.109 5.2.1, TS 33.222 5.3.0 step 3",
    level: "shall",
    title: "A UE that names both GBA_Digest and AKA is offered AKA",
    needs: [CHALLENGES, ME_KEY],
    async steps(naf) {
      const offers = await offersFor(naf, "digest", "me");
      const came = offers.map(({ realm }) => quote(realm)).at(0) ?? "no realm of GBA";
      check(
        offers.some(({ mode }) => mode === "me"),
        `the realm ${KEY_MODES.me.prefix}`,
        came,
      );
    },
  },
];

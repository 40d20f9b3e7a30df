// HTTP Digest with a GBA key: the requests that a NAF must accept, and those that it must refuse.
import { utf8 } from "../../core/bytes.js";
import { KEY_MODES } from "../../gba/naf-id.js";
import { FOREIGN_NAF } from "../../lab/faults/catalogue.js";
import { authenticationInfoOf } from "../../me/http/digest.js";
import type { UaKey } from "../../me/ua/key-source.js";
import { gbaRealm } from "../../wire/digest/gba.js";
import { type Case, checkEqual, skip } from "../case.js";
import { prerequisite } from "../prerequisite.js";
import { CHALLENGES, ME_KEY, offersFor } from "./challenge.js";
import type { Offer, TestedNaf } from "./tested-naf.js";

export const wrongKey = (own: UaKey): UaKey => ({ ...own, key: own.key.map((byte) => ~byte) });

/** The offered qop values that we support. With none, Digest has the form of RFC 2069. */
function qopsOf({ parameters: { qop = "" } }: Offer): (string | undefined)[] {
  const offered = qop.toLowerCase().split(/[\s,]+/);
  const known = ["auth", "auth-int"].filter((each) => offered.includes(each));
  return known.length > 0 ? known : [undefined];
}

const ADMITS = prerequisite<TestedNaf>("Digest with the ME's key", {
  id: "digest.accepted",
  clause: "TS 24.109 5.2.2.1",
  level: "shall",
  title: "A request with the B-TID as the user, and Ks_(ext)_NAF in base64 as the password, is served",
  needs: [CHALLENGES, ME_KEY],
  steps: async (naf) => void (await naf.enter()),
});
export { ADMITS };

const CASES: readonly Case<TestedNaf>[] = [
  {
    id: "digest.each-request",
    clause: "TS 33.222 5.3.0 NOTE 2",
    level: "should",
    title: "A request without credentials is challenged, also on a connection that has shown them",
    async steps(naf) {
      await naf.enter();
      return naf.checkRefused(naf.get(), "a request without credentials");
    },
  },
  {
    id: "digest.offers",
    clause: "TS 24.109 5.2.2.1",
    level: "shall",
    title: "Each algorithm and qop that the NAF offers works",
    async steps(naf) {
      const tried: string[] = [];
      for (const [place, offer] of (await naf.offers()).entries()) {
        for (const qop of qopsOf(offer)) {
          const what = `${offer.parameters.algorithm ?? "MD5"} with ${qop ?? "no qop"}`;
          await naf.enter({ qop }, (await naf.offers()).at(place), what);
          tried.push(what);
        }
      }
      return tried.join(", ");
    },
  },
  {
    id: "digest.rspauth",
    clause: "TS 24.109 5.2.1, 5.2.6",
    level: "shall",
    title: "An rspauth that the NAF sends verifies, under each qop",
    async steps(naf) {
      let sent = false;
      for (const qop of qopsOf(await naf.offer())) {
        const { answer, authorization } = await naf.enter({ qop });
        const { rspauth } = authenticationInfoOf(answer);
        if (rspauth === undefined) continue;
        sent = true;
        checkEqual(
          `rspauth with ${qop ?? "no qop"}`,
          rspauth.toLowerCase(),
          authorization.digest.rspauth(answer.body),
        );
      }
      if (!sent) skip("the NAF sends no rspauth");
    },
  },
  {
    id: "digest.wrong-key",
    clause: "TS 33.222 5.3.0 step 6",
    level: "shall",
    title: "A request with a true B-TID and a wrong key is refused",
    steps: async (naf) => naf.checkRefused(naf.attempt(await naf.offer(), { key: wrongKey }), "a wrong key"),
  },
  {
    id: "digest.uicc-realm",
    clause: "TS 24.109 5.2.2.1",
    level: "shall",
    title: "The ME's key is refused in the realm of the UICC's key",
    async steps(naf) {
      const offer = (await offersFor(naf, "uicc")).find(({ mode }) => mode === "uicc");
      if (!offer) skip("the NAF does not offer the UICC's key");
      return naf.checkRefused(
        naf.attempt(offer, { token: KEY_MODES.uicc.token }),
        "Ks_(ext)_NAF as Ks_int_NAF",
      );
    },
  },
  {
    id: "digest.foreign-realm",
    clause: "TS 24.109 5.2.2.1",
    level: "shall",
    title: "A request whose realm names another host is refused",
    async steps(naf) {
      const offer = { ...(await naf.offer()), realm: gbaRealm("me", FOREIGN_NAF) };
      return naf.checkRefused(naf.attempt(offer), "another host's realm");
    },
  },
  {
    id: "digest.integrity",
    clause: "TS 24.109 5.2.6",
    level: "shall",
    title: "With auth-int, a digest over another body is refused",
    async steps(naf) {
      const offer = await naf.offer();
      if (!qopsOf(offer).includes("auth-int")) skip("the NAF does not offer auth-int");
      const change = { qop: "auth-int", signed: { body: utf8("another body") } };
      return naf.checkRefused(naf.attempt(offer, change), "a digest over another body");
    },
  },
  {
    id: "digest.uri",
    clause: "TS 24.109 5.2.2.1, RFC 7616 3.4.6",
    level: "should",
    title: "Credentials that were made for another resource are refused",
    async steps(naf) {
      const signed = { url: new URL("/another-resource", naf.choices.url) };
      return naf.checkRefused(naf.attempt(await naf.offer(), { signed }), "a digest for another uri");
    },
  },
  {
    id: "digest.replay",
    clause: "TS 24.109 5.2.2.1, RFC 7616 3.4",
    level: "should",
    title: "A request that was served is refused when it comes again with the same nonce count",
    async steps(naf) {
      const { authorization } = await naf.enter();
      return naf.checkRefused(
        naf.get({}, () => authorization.header),
        "a replayed request",
      );
    },
  },
];

export const DIGEST_CASES = [ADMITS.case, ...CASES.map((each) => ({ ...each, needs: [ADMITS] }))];

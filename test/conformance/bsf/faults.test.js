import { bsfSuite } from "#test/index/conformance/bsf.js";
import { makeAuts } from "#test/index/crypto.js";
import { editBootstrappingInfo, editChallenge, editHeader, editVector } from "#test/index/lab/faults.js";
import { IMPI } from "#test/support/lab.js";
import { parameters } from "#test/support/scripted.js";
import { testFaults } from "../support.js";
import { algorithm, run } from "./support.js";

const authOf = (request) => parameters(request.headers.authorization);
const flipped = (bytes) => bytes.map((byte) => byte ^ 1);

const ub = (around) => () => ({ ub: around });
const xml = (from, to) => () => editBootstrappingInfo((text) => text.replace(from, to));
const znAnswer = (change) => () => ({
  zn: (request, next) => next(request).then((answer) => ({ ...answer, ...change(answer) })),
});
const ok = { status: 200, headers: [], body: new Uint8Array() };
const succeedsIf = (holds) =>
  ub(async (request, next) => {
    const reply = await next(request);
    return holds(authOf(request), reply) ? ok : reply;
  });
const replaceInAuthorization = (request, from, to) => {
  request.headers.authorization = request.headers.authorization.replace(from, to);
  return request;
};
const asFirstRequest = (request) => replaceInAuthorization(request, /\bnonce="[^"]*"/, 'nonce=""');
/** A user whom the BSF turns down is taken for the subscriber. */
const mistakes = (isMistaken) =>
  ub((request, next) => {
    const { username } = authOf(request);
    return next(isMistaken(username) ? replaceInAuthorization(request, username, IMPI) : request);
  });

testFaults(
  bsfSuite,
  [
    {
      does: "challenges with plain MD5",
      caughtBy: "challenge.aka",
      came: /Digest "MD5"/,
      wrapper: ub(editChallenge(() => ({ algorithm: "MD5" }))),
    },
    {
      does: "sends RAND alone",
      caughtBy: "challenge.aka",
      came: /^"AAAA/,
      wrapper: ub(editChallenge(() => ({ nonce: "A".repeat(22) + "==" }))),
    },
    {
      does: "has another's realm",
      caughtBy: "challenge.realm",
      came: /elsewhere/,
      wrapper: ub(editChallenge(() => ({ realm: "elsewhere.example" }))),
    },
    {
      does: "offers only the qop auth",
      caughtBy: "challenge.qop",
      came: /"auth"/,
      wrapper: ub(editChallenge(() => ({ qop: "auth" }))),
    },
    { does: "sends a wrong MAC", caughtBy: "challenge.authentic", came: /9862/, named: ["bsf-wrong-mac"] },
    {
      does: "starts each time with an old SQN",
      caughtBy: "challenge.fresh",
      came: /AUTS/,
      named: ["bsf-old-sqn"],
    },
    {
      does: "keeps one RAND",
      caughtBy: "challenge.fresh",
      came: /^0{32} again/,
      wrapper: () => editVector(({ remake }) => remake({ rand: new Uint8Array(16) })),
    },
    {
      does: "expects another RES",
      caughtBy: "response.accepted",
      came: /^403/,
      wrapper: () => editVector(({ vector }) => ({ ...vector, xres: flipped(vector.xres) })),
    },
    {
      does: "sends a wrong rspauth",
      caughtBy: "response.rspauth",
      came: /^[0-9a-f]{32}$/,
      named: ["bsf-forged-rspauth"],
    },
    {
      does: "signs another body",
      caughtBy: "response.rspauth",
      came: /^[0-9a-f]{32}$/,
      named: ["bsf-changed-body"],
    },
    { does: "sends no rspauth", caughtBy: "response.rspauth", came: /^none$/, named: ["bsf-no-rspauth"] },
    {
      does: "leaves out the namespace",
      caughtBy: "info.schema",
      came: /^none$/,
      wrapper: xml(/ xmlns="[^"]*"/, ""),
    },
    {
      does: "leaves out the lifetime",
      caughtBy: "info.schema",
      came: /btid$/,
      wrapper: xml(/<lifetime>.*<\/lifetime>/, ""),
    },
    {
      does: "calls its body text",
      caughtBy: "info.media-type",
      came: /text\/xml/,
      wrapper: ub(editHeader("Content-Type", () => "text/xml")),
    },
    {
      does: "gives the lifetime with an offset",
      caughtBy: "info.utc",
      came: /\+00:00/,
      wrapper: xml("Z<", "+00:00<"),
    },
    {
      does: "gives a lifetime that is over",
      caughtBy: "info.lifetime",
      came: /^2004/,
      wrapper: xml(/<lifetime>\d{4}/, "<lifetime>2004"),
    },
    {
      does: "gives a B-TID with no domain",
      caughtBy: "info.btid-domain",
      came: /=="$/,
      wrapper: xml(/@[^<]*/, ""),
    },
    {
      does: "gives a B-TID without RAND",
      caughtBy: "info.btid-rand",
      came: /^1234$/,
      wrapper: xml(/<btid>[^@]*/, "<btid>1234"),
    },
    {
      does: "refuses every AUTS",
      caughtBy: "resync.auts",
      came: /^403/,
      wrapper: () => ({
        zh: (request, next) => next(request.resync ? { ...request, impi: "nobody" } : request),
      }),
    },
    {
      does: "ignores AUTS",
      caughtBy: "resync.sqn",
      came: /^\d{1,3}$/,
      wrapper: () => ({ zh: (request, next) => next({ ...request, resync: undefined }) }),
    },
    {
      does: "takes the digest of an AUTS for a response",
      caughtBy: "resync.forged-no-btid",
      came: /^200/,
      wrapper: succeedsIf(({ auts }) => auts),
    },
    {
      does: "does not check MAC-S",
      caughtBy: "resync.forged-sqn",
      came: /^8\d{3}$/,
      wrapper: () => ({
        zh(request, next) {
          if (!request.resync) return next(request);
          const { rand, auts } = request.resync;
          const akStar = algorithm(rand).akStar();
          const sqn = Buffer.from(akStar.map((byte, at) => byte ^ auts[at])).readUIntBE(0, 6);
          return next({ ...request, resync: { rand, auts: makeAuts(algorithm(rand), sqn) } });
        },
      }),
    },
    {
      does: "announces TMPI and knows none",
      caughtBy: "tmpi.accepted",
      came: /^403/,
      named: ["bsf-forgets-tmpi"],
    },
    {
      does: "takes any TMPI for the subscriber's",
      caughtBy: ["tmpi.overwritten", "tmpi.unknown"],
      came: /^401/,
      wrapper: mistakes((name) => name.includes("@tmpi.")),
    },
    {
      does: "ignores the Ua security protocol",
      caughtBy: "zn.key",
      came: /^another value: \*/,
      wrapper: () => ({
        zn: (request, next) =>
          next({ ...request, nafId: Uint8Array.of(...request.nafId.slice(0, -3), 0, 0, 2) }),
      }),
    },
    {
      does: "gives Ks_ext_NAF twice",
      caughtBy: "zn.int-key",
      came: /^another value/,
      wrapper: znAnswer(({ ksExtNaf }) => ({ ksIntNaf: ksExtNaf })),
    },
    {
      does: "takes every NAF for GBA_U aware",
      caughtBy: "zn.unaware",
      came: /too/,
      wrapper: () => ({ zn: (request, next) => next({ ...request, gbaUAware: true }) }),
    },
    {
      does: "gives the NAF a longer lifetime",
      caughtBy: "zn.lifetime",
      came: /Z$/,
      wrapper: znAnswer(({ expires }) => ({ expires: expires + 1000 })),
    },
    {
      does: "names another subscriber",
      caughtBy: "zn.impi",
      came: /^other@/,
      wrapper: znAnswer(() => ({ impi: "other@example.net" })),
    },
    {
      does: "answers a refused request with the last key",
      caughtBy: ["zn.unknown-btid", "zn.foreign-name"],
      came: /^a key$/,
      wrapper: (last) => ({
        zn: (request, next) =>
          next(request).then(
            (answer) => (last = answer),
            (error) => last ?? Promise.reject(error),
          ),
      }),
    },
    {
      does: "accepts any response",
      caughtBy: "refusal.wrong-response",
      came: /^200/,
      wrapper: succeedsIf((_, { status }) => status === 403),
    },
    {
      does: "accepts a nonce twice",
      caughtBy: "refusal.replay",
      came: /^200/,
      wrapper: succeedsIf(({ response }, { status }) => response && status === 401),
    },
    {
      does: "accepts the qop auth",
      caughtBy: "refusal.qop",
      came: /^200/,
      wrapper: succeedsIf(({ qop }) => qop === "auth"),
    },
    {
      does: "bootstraps anybody",
      caughtBy: "refusal.unknown-user",
      came: /^200/,
      wrapper: succeedsIf(({ username }) => username !== IMPI),
    },
    {
      does: "challenges again for ever",
      caughtBy: "refusal.limit",
      came: /each of 20/,
      wrapper: ub(async (request, next) => {
        const reply = await next(request);
        return reply.status === 403 ? next(asFirstRequest(request)) : reply;
      }),
    },
  ],
  run,
);

// The keys that the BSF gives a NAF, over Diameter or Nbsp.
import { concat, fromHex } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { RefusedError, codeOf } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { domainOf } from "../../gba/identities.js";
import { UA, makeBtid, makeNafId } from "../../gba/naf-id.js";
import { KEY_SCHEDULES, ksIntNaf } from "../../crypto/gba.js";
import { FOREIGN_NAF } from "../../lab/faults/catalogue.js";
import type { ZnAnswer, ZnRequest } from "../../network/zn.js";
import { type Case, broken, check, checkEqual, checkSameKey, needOf, skip } from "../case.js";
import { BOOTSTRAPS } from "./challenge.js";
import { KEYS } from "./resync.js";
import type { TestedBsf } from "./tested-bsf.js";

const NO_ZN = `no Zn was given: give ${option("zn")}`;
const ZN = needOf<TestedBsf>("Zn", ({ parts }) => parts.zn, NO_ZN);

/** TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256 */
const A_TLS_SUITE = 0xc02b;

/** The default NAF name comes from the BSF's: naf.example for bsf.example. */
function nafIdFor({ parts }: TestedBsf, btid: string, uaProtocol = UA.httpDigest): Uint8Array {
  return makeNafId(parts.naf ?? domainOf(btid).replace(/^(bsf\.)?/, "naf."), uaProtocol);
}

type KeyQuery = Pick<ZnRequest, "btid"> & Partial<ZnRequest>;

function ask(bsf: TestedBsf, query: KeyQuery): Promise<ZnAnswer> {
  const { zn = skip(NO_ZN) } = bsf.parts;
  return zn.fetchKeys({ nafId: nafIdFor(bsf, query.btid), gbaUAware: false, ...query });
}

/** Skips the case if the BSF's policy does not allow this NAF name, which is not a fault. */
async function keysFor(bsf: TestedBsf, query: KeyQuery): Promise<ZnAnswer> {
  try {
    return await ask(bsf, query);
  } catch (error) {
    if (codeOf(error) !== "naf-not-authorised") throw error;
    skip(`${(error as Error).message}: give a name that it allows with ${option("naf")}`);
  }
}

async function checkNoKey(answer: Promise<ZnAnswer>, what: string): Promise<string> {
  try {
    await answer;
  } catch (error) {
    if (error instanceof RefusedError) return error.message;
    throw error;
  }
  broken(`a refusal of ${what}`, "a key");
}

const CASES: readonly Case<TestedBsf>[] = [
  {
    id: "zn.key",
    clause: "TS 33.220 4.5.3 step 3, B.3",
    level: "shall",
    title: "The NAF gets the UE's own Ks_(ext)_NAF, for each Ua security protocol",
    async steps(bsf) {
      const { btid } = await bsf.session();
      for (const uaProtocol of [UA.httpDigest, UA.tls(A_TLS_SUITE)]) {
        const nafId = nafIdFor(bsf, btid, uaProtocol);
        const own = await bsf.parts.handset.uaKey(nafId);
        checkSameKey("Ks_(ext)_NAF", (await keysFor(bsf, { btid: own.btid, nafId })).ksExtNaf, own.key);
      }
    },
  },
  {
    id: "zn.int-key",
    clause: "TS 33.220 5.3.3 step 3",
    level: "shall",
    title: "After GBA_U, a NAF that is GBA_U aware gets the card's Ks_int_NAF",
    needs: [KEYS],
    async steps(bsf) {
      const { btid, mode, impi, rand: randHex } = await bsf.session();
      if (mode !== "GBA_U") skip(`the bootstrap was ${mode}`);
      const [rand, nafId] = [fromHex(randHex), nafIdFor(bsf, btid)];
      const { ck, ik } = bsf.outputs(rand);
      const schedule = KEY_SCHEDULES[bsf.parts.subscriber?.keySchedule ?? "published"];
      const own = ksIntNaf({ ks: schedule({ ks: concat(ck, ik), rand, impi }).ksInt, rand, impi }, nafId);
      checkSameKey("Ks_int_NAF", (await keysFor(bsf, { btid, gbaUAware: true })).ksIntNaf, own);
    },
  },
  {
    id: "zn.unaware",
    clause: "TS 33.220 5.3.3 step 3",
    level: "shall",
    title: "A NAF that is not GBA_U aware gets no Ks_int_NAF",
    async steps(bsf) {
      const { btid } = await bsf.session();
      check(!(await keysFor(bsf, { btid })).ksIntNaf, "Ks_(ext)_NAF alone", "Ks_int_NAF too");
    },
  },
  {
    id: "zn.lifetime",
    clause: "TS 33.220 4.4.6",
    level: "shall",
    title: "The key's lifetime on Zn is the one sent on Ub",
    async steps(bsf) {
      const { btid, expires } = await bsf.session();
      const answer = await keysFor(bsf, { btid });
      // Diameter has whole seconds.
      const came = Number.isNaN(answer.expires) ? "none" : isoTime(answer.expires);
      check(Math.abs(answer.expires - expires) < 1000, `the lifetime ${isoTime(expires)}`, came);
    },
  },
  {
    id: "zn.impi",
    clause: "TS 33.220 4.5.3 step 3",
    level: "shall",
    title: "An IMPI that is sent to the NAF is the UE's",
    async steps(bsf) {
      const { btid, impi } = await bsf.session();
      const { impi: came = skip("the BSF does not tell this NAF the IMPI") } = await keysFor(bsf, { btid });
      checkEqual("the IMPI", came, impi);
    },
  },
  {
    id: "zn.unknown-btid",
    clause: "TS 33.220 4.5.3 step 3",
    level: "shall",
    title: "A B-TID that the BSF never issued gets no key",
    async steps(bsf) {
      const { btid } = await bsf.session();
      await keysFor(bsf, { btid });
      const unknown = makeBtid(bsf.parts.handset.context.random(16), domainOf(btid));
      return checkNoKey(ask(bsf, { btid: unknown }), "an unknown B-TID");
    },
  },
  {
    id: "zn.foreign-name",
    clause: "TS 33.220 4.5.3 step 2",
    // The BSF shall check the name, but its policy may allow this peer every name.
    level: "should",
    title: "A NAF gets no key for a name that is not its own",
    async steps(bsf) {
      const { btid } = await bsf.session();
      await keysFor(bsf, { btid });
      return checkNoKey(ask(bsf, { btid, nafId: makeNafId(FOREIGN_NAF, UA.httpDigest) }), FOREIGN_NAF);
    },
  },
];

export const ZN_CASES = CASES.map((each) => ({ ...each, needs: [ZN, BOOTSTRAPS, ...(each.needs ?? [])] }));

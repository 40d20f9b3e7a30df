// How the suite judges:
// - No clause fixes the status of a refusal, so any status from 300 up passes, as does a closed connection. A remark
//   says which came.
// - A BSF whose `Server` header has no `3gpp-gba-tmpi` is taken to be of an earlier release, and the `tmpi` cases are
//   skipped.
// - Three habits that simstrap's own ME puts up with break a "shall", and each fails its own case: no `rspauth`, a
//   lifetime with an offset in place of `Z`, and a B-TID that does not begin with RAND.
// - A rule that a clause only implies, or that the BSF's policy may relax, is a "should": `refusal.qop`,
//   `refusal.limit` and `zn.foreign-name`.
import type { CardLink } from "../../apdu/card-link.js";
import { RefusedError } from "../../core/errors.js";
import { UA, makeBtid, makeNafId } from "../../gba/naf-id.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { MobileEquipment } from "../../me/mobile-equipment.js";
import type { MeOptions } from "../../me/options.js";
import { UbProcedure } from "../../me/ub/procedure.js";
import { Directory } from "../../network/hss/directory.js";
import type { Closable, PeerOptions } from "../../network/peers/dial.js";
import type { Zn } from "../../network/zn.js";
import { publicUrl } from "../../trace/about.js";
import type { Suite } from "../case.js";
import { CHALLENGE_CASES } from "./challenge.js";
import { INFO_CASES } from "./info.js";
import { REFUSAL_CASES } from "./refusals.js";
import { RESYNC_CASES } from "./resync.js";
import { TestedBsf } from "./tested-bsf.js";
import { TMPI_CASES } from "./tmpi.js";
import { ZN_CASES } from "./zn.js";

export interface BsfTarget extends MeOptions {
  readonly card: CardLink;
  /** Subscribers among which to look for the card's keys. */
  readonly subscribers?: readonly Subscriber[];
  readonly zn?: PeerOptions & { readonly address: string };
  readonly naf?: string;
}

/** Checks that Zn is reachable. A refusal proves that as well as a key does. */
async function reach(zn: Zn, { url, naf = url.hostname, handset }: TestedBsf["parts"]): Promise<void> {
  const btid = makeBtid(handset.context.random(16), url.hostname);
  await zn
    .fetchKeys({ btid, nafId: makeNafId(naf, UA.httpDigest), gbaUAware: false })
    .catch((error: unknown) => {
      if (!(error instanceof RefusedError)) throw error;
    });
}

async function close(handset: MobileEquipment, zn: Closable<Zn> | undefined): Promise<void> {
  handset.close();
  await zn?.close();
}

/** These bootstrap with the ordinary ME, which accepts only a 200 that is sound. */
const USES_SESSION = ["tmpi.accepted", "tmpi.overwritten", "zn"];

export const bsfSuite: Suite<BsfTarget, TestedBsf> = {
  name: "bsf",
  cases: [...CHALLENGE_CASES, ...INFO_CASES, ...RESYNC_CASES, ...TMPI_CASES, ...ZN_CASES, ...REFUSAL_CASES],
  async open(target, trace) {
    const { card, subscribers = [], naf, timeoutMs, resolve } = target;
    const handset = new MobileEquipment(card, { ...target, tmpi: true, trace });
    let zn: Closable<Zn> | undefined;
    try {
      const { connectZn } = await import("../../network/peers/connect.js");
      // The Zn client fills in a missing time from its clock. This fixed clock makes such a time recognisable.
      const peer = { timeoutMs, resolve, ...target.zn, trace, clock: () => NaN };
      zn = target.zn && connectZn(target.zn.address, peer);
      const subscription = await handset.withGba((gba) => Promise.resolve(gba.subscription));
      const { url } = new UbProcedure(subscription, handset.http, handset.options, handset.context);
      const subscriber = new Directory(subscribers).byImpi(subscription.impi);
      const bsf = new TestedBsf({ url, card, handset, subscription, subscriber, zn, naf });
      await bsf.first();
      if (zn) await reach(zn, bsf.parts);
      return bsf;
    } catch (error) {
      await close(handset, zn);
      throw error;
    }
  },
  close: ({ parts }) => close(parts.handset, parts.zn),
  dependents: {
    "challenge.realm": ["response.accepted"],
    "challenge.qop": ["response.accepted"],
    "challenge.fresh": ["tmpi.overwritten"],
    "response.rspauth": USES_SESSION,
    "info.schema": ["info.utc", "info.lifetime", "info.btid-domain", "info.btid-rand", ...USES_SESSION],
    "info.lifetime": ["zn.lifetime"],
    "info.btid-domain": USES_SESSION,
    "info.btid-rand": ["zn"],
    "resync.auts": ["resync.sqn"],
    "refusal.wrong-response": ["refusal.limit"],
  },
  describe: ({ parts }) => `BSF ${publicUrl(parts.url)}`,
};

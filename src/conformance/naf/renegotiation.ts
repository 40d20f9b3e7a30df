// How a NAF asks for a new bootstrap, TS 24.109 5.2.5.
import { setTimeout as sleep } from "node:timers/promises";
import { option } from "../../core/option-names.js";
import { domainOf } from "../../gba/identities.js";
import { makeBtid } from "../../gba/naf-id.js";
import type { Random } from "../../core/random.js";
import type { UaKey } from "../../me/ua/key-source.js";
import { type Case, check, skip } from "../case.js";
import { type Received, describeAnswer } from "../probing.js";
import { ADMITS } from "./digest.js";
import { type TestedNaf, offersIn } from "./tested-naf.js";

/** Allows for a small difference between our clock and those of the BSF and the NAF. */
const MARGIN_MS = 2000;

export const unknownBtid =
  (random: Random) =>
  (own: UaKey): UaKey => ({ ...own, btid: makeBtid(random(16), domainOf(own.btid)) });

function checkRenegotiation(answer: Received): void {
  const offer = offersIn(answer).at(0);
  check(offer, "401 with a realm of GBA", describeAnswer(answer));
  const stale = offer.parameters.stale?.toLowerCase() === "true";
  check(!stale, "a challenge that asks for a new key", "stale=true, which asks for the same key again");
}

const CASES: readonly Case<TestedNaf>[] = [
  {
    id: "renegotiation.unknown-btid",
    clause: "TS 33.220 4.5.3 step 3, TS 24.109 5.2.5",
    level: "shall",
    title: "A B-TID that the BSF does not know gets a request to bootstrap again",
    async steps(naf) {
      const { answer } = await naf.attempt(await naf.offer(), {
        key: unknownBtid(naf.handset.context.random),
      });
      if (naf.choices.url.protocol === "http:" || offersIn(answer).length > 0)
        return checkRenegotiation(answer);
      const refusal = await naf.checkRefused(Promise.resolve(answer), "an unknown B-TID");
      return `${refusal}, which TS 33.222 5.3.0 step 6 allows inside TLS`;
    },
  },
  {
    id: "renegotiation.new-key",
    clause: "TS 33.220 4.5.3",
    level: "shall",
    title: "After a new bootstrap, the new B-TID and key are served",
    async steps(naf) {
      await naf.enter();
      await naf.handset.withGba((gba) => gba.bootstrap());
      await naf.enter({}, undefined, "the key of a new bootstrap");
    },
  },
  {
    id: "renegotiation.expired",
    clause: "TS 33.220 4.5.3 step 1, TS 24.109 5.2.5",
    level: "shall",
    title: "A key that has expired gets a request to bootstrap again",
    async steps(naf) {
      const { waitMs = 0, sleep: wait = sleep } = naf.choices;
      const { stored } = await naf.handset.withGba((gba) => gba.bootstrap());
      const left = (): number => Math.max(0, stored.validUntil - naf.handset.context.clock());
      if (left() > waitMs)
        skip(`the key lives for ${Math.ceil(left() / 1000)} s: allow that long with ${option("wait")}`);
      let used!: UaKey;
      await naf.enter({ key: (own) => (used = own) });
      await wait(left() + MARGIN_MS);
      checkRenegotiation((await naf.attempt(await naf.offer(), { key: () => used })).answer);
    },
  },
];

export const RENEGOTIATION_CASES = CASES.map((each) => ({ ...each, needs: [ADMITS] }));

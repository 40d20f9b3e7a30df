// The cards of a run. Each visit runs the ME's own GBA function, and little is kept between visits, so that 100,000 fit.
import { systemClock } from "../core/clock.js";
import { systemRandom } from "../core/random.js";
import type { Subscriber } from "../gba/subscriber.js";
import { CardAccess } from "../me/card/access.js";
import { readIccid } from "../me/card/discovery.js";
import type { MeContext } from "../me/context.js";
import { GbaFunction } from "../me/gba-function.js";
import type { MeOptions } from "../me/options.js";
import type { HttpSender } from "../me/http/messages.js";
import { KeyRing } from "../me/keys/key-ring.js";
import { MemoryStateStore, type StoredTmpi } from "../me/keys/state.js";
import { type CardSubscription, selectSubscription } from "../me/ub/card-subscription.js";
import { linkTo } from "../readers/software-card.js";
import { buildCard } from "../profiles/subscriber-card.js";

/** Every visit makes a new Ks, so of the ME's stored state only the TMPI is of use to the next one. */
interface IdleCard {
  readonly subscription: CardSubscription;
  tmpi?: StoredTmpi;
}

/** Lends each card to one visit at a time, the longest idle first. A card is made when it is first taken. */
export class Fleet {
  readonly context: MeContext;
  /** A ring, with room for every card. */
  readonly #idle: (Subscriber | IdleCard | undefined)[];
  #taken = 0;
  #returned = 0;

  constructor(
    subscribers: readonly Subscriber[],
    readonly options: MeOptions,
    warn: (text: string) => void,
  ) {
    this.#idle = [...subscribers];
    this.context = { clock: systemClock, random: systemRandom, trace: undefined, warn };
  }

  /** Runs `action` with the GBA function of the next card, which speaks through `http`. */
  async lend(http: HttpSender, action: (gba: GbaFunction) => Promise<void>): Promise<void> {
    const place = this.#taken++ % this.#idle.length;
    let held = this.#idle[place];
    if (!held) throw new Error("there are more lanes than cards");
    this.#idle[place] = undefined;
    try {
      if ("imsi" in held) held = await this.#switchOn(held);
      const { subscription, tmpi } = held;
      const { iccid } = subscription.card;
      const tmpis = tmpi ? [tmpi] : [];
      const store = new MemoryStateStore({ iccid, bootstraps: [], nafKeys: [], tmpis, localKeys: [] });
      const keys = new KeyRing(store, iccid, systemClock);
      try {
        await action(new GbaFunction(subscription, keys, http, this.options, this.context));
      } finally {
        held.tmpi = (await store.read())?.tmpis[0];
      }
    } finally {
      this.#idle[this.#returned++ % this.#idle.length] = held;
    }
  }

  async #switchOn(subscriber: Subscriber): Promise<IdleCard> {
    // No server can tell the card's protocol, and T=1 needs no GET RESPONSE. With `isOwnCard`, a bootstrap takes 3 APDUs, not 6.
    const link = linkTo(buildCard({ subscriber }, { card: { protocol: "t1" } }));
    const card = new CardAccess(link, this.options, true);
    const subscription = await selectSubscription(
      card,
      await readIccid(card),
      this.options,
      this.context.warn,
    );
    return { subscription, tmpi: undefined };
  }
}

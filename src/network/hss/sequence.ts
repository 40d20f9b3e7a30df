// The HSS's sequence numbers, TS 33.102 C.1.1.2 and C.3.2: SQN = SEQ || IND.
import type { Subscriber } from "../../gba/subscriber.js";
import type { Store } from "../store/store.js";

const IND_VALUES = 32;
const SEQ_VALUES = 2 ** 43;
/** C.3.2: a card refuses a SEQ that is further ahead than this. */
const DELTA = 2 ** 28;

const seqOf = (sqn: number): number => Math.floor(sqn / IND_VALUES);
const sqnOf = (seq: number): number => (seq % SEQ_VALUES) * IND_VALUES + (seq % IND_VALUES);

/** The last SQN that was issued, or else the one in the subscriber's record. */
export async function lastSqn(store: Store, { imsi, sqn }: Subscriber): Promise<number> {
  const seq = await store.lastInSequence(`hss:seq:${imsi}`);
  return seq === undefined ? sqn : sqnOf(seq);
}

/** The next SQN, above both the last one issued and the one in the subscriber's record. */
export async function nextSqn(store: Store, { imsi, sqn }: Subscriber): Promise<number> {
  // The record's SQN is ignored once a resynchronisation has shown it to be too far ahead of the card.
  const overruled = seqOf(sqn) > DELTA && (await store.get(`hss:overruled:${imsi}`)) === String(sqn);
  return sqnOf(await store.nextInSequence(`hss:seq:${imsi}`, overruled ? 0 : seqOf(sqn)));
}

/**
 * 6.3.5: the next SQN that a card at `sqnMs` accepts. The counter is lowered only if it is too far ahead of the
 * card.
 */
export async function resynchronisedSqn(
  store: Store,
  subscriber: Subscriber,
  sqnMs: number,
): Promise<number> {
  const { imsi, sqn } = subscriber;
  const key = `hss:seq:${imsi}`;
  const floor = seqOf(sqnMs);
  const seq = await store.nextInSequence(key, floor);
  if (seq - floor <= DELTA) return sqnOf(seq);
  await store.set(`hss:overruled:${imsi}`, String(sqn));
  // One write, so that a kill never leaves the counter below the card's. Another replica may have made it already.
  const counter = await store.get(key);
  if (Number(counter) - floor > DELTA) await store.compareAndSet(key, counter, String(floor));
  return resynchronisedSqn(store, subscriber, sqnMs);
}

// Sequence numbers, TS 33.102 annex C. SQN = SEQ || IND has 48 bits, so arithmetic stands in for shifts.

/** IND has five bits. */
export const SQN_SLOTS = 32;
/** C.2.1: how far SEQ may jump ahead. */
const SEQ_DELTA = 2 ** 28;

export interface SqnState {
  /** SQN_MS: the highest SQN accepted. */
  highest: number;
  /** The highest SEQ accepted with each IND. */
  readonly slots: number[];
}

export const seqOf = (sqn: number): number => Math.floor(sqn / SQN_SLOTS);

/** A card that accepts nothing up to `highest`. */
export function sqnStateAt(highest: number): SqnState {
  const slots = new Array<number>(SQN_SLOTS).fill(Math.max(0, seqOf(highest) - 1));
  return { highest, slots: slots.fill(seqOf(highest), 0, (highest % SQN_SLOTS) + 1) };
}

/** C.2.2: records `sqn` if it is fresh. */
export function acceptSqn(state: SqnState, sqn: number): boolean {
  const seq = seqOf(sqn);
  const ind = sqn % SQN_SLOTS;
  if (seq - seqOf(state.highest) > SEQ_DELTA || seq <= state.slots[ind]) return false;
  state.slots[ind] = seq;
  state.highest = Math.max(state.highest, sqn);
  return true;
}

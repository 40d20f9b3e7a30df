// Values that every implementation of PC/SC shares.
export const SHARE_EXCLUSIVE = 1;
export const T0_OR_T1 = 3;
/** On disconnecting, so that a verified PIN is not left for the next program. */
export const RESET_CARD = 1;
/** The data of an extended APDU, and a status word. */
export const MAX_RESPONSE_BYTES = 0x10000 + 2;

export const READER_STATE = {
  empty: 0x10,
  present: 0x20,
  exclusive: 0x80,
  inUse: 0x100,
  mute: 0x200,
} as const;

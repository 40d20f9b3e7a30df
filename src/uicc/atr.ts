// The card's answer to reset, ISO/IEC 7816-3 clause 8 and TS 102 221 6.3.
import { concat, copy, utf8 } from "../core/bytes.js";
import { type CardState, type Profile, hasHabit } from "./state.js";

/** T=15, then clock stop and classes A to C, then table 6.7's "Secure Channel supported". */
const GLOBAL_BYTES = [0x3f, 0xc7, 0x88];

/** TA1 offers Fi 512 and Di 32. Then come the protocol's bytes. */
const INTERFACE_BYTES = {
  t0: [0x96, 0x80, ...GLOBAL_BYTES],
  // An IFSC of 254, BWI 4 and CWI 5.
  t1: [0x96, 0x81, 0xb1, 0xfe, 0x45, ...GLOBAL_BYTES],
};

function buildAtr(protocol: Profile["protocol"], partialAid: boolean, channels: boolean): Uint8Array {
  // ISO/IEC 7816-4 8.1.1: the card's services, its capabilities, and its name as pre-issuing data.
  const historical = concat(
    [0x80, 0x31, partialAid ? 0xe0 : 0xa0],
    [0x73, partialAid ? 0xf6 : 0xb6, 0x21, channels ? 0x1f : 0x00],
    [0x67],
    utf8("simstrp"),
  );
  const body = concat([0x90 | historical.length], INTERFACE_BYTES[protocol], historical);
  return concat([0x3b], body, [body.reduce((check, byte) => check ^ byte)]);
}

/** A terminal looks at the ATR before each command, and there are only eight. */
const built: Record<Profile["protocol"], Uint8Array[]> = { t0: [], t1: [] };

export function atrOf(state: CardState): Uint8Array {
  const { protocol } = state.profile;
  const [partialAid, channels] = [!hasHabit(state, "no-partial-aid"), !hasHabit(state, "no-channels")];
  return copy(
    (built[protocol][Number(partialAid) + 2 * Number(channels)] ??= buildAtr(protocol, partialAid, channels)),
  );
}

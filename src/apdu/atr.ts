// The answer to reset, ISO/IEC 7816-3 clause 8.

/** The transmission protocols that an ATR offers, first choice first. T=15 is no protocol, and is left out. */
export function atrProtocols(atr: Uint8Array): number[] {
  const protocols: number[] = [];
  // Each of T0, TD1, TD2... says in its high nibble which of TA, TB, TC and TD follow.
  for (let at = 1; atr[at] & 0x80;) {
    const present = atr[at];
    at += 1 + ((present >> 4) & 1) + ((present >> 5) & 1) + ((present >> 6) & 1);
    const protocol = atr[at] & 0x0f;
    if (at < atr.length && protocol !== 15 && !protocols.includes(protocol)) protocols.push(protocol);
  }
  return protocols.length > 0 ? protocols : [0];
}

// The answer to reset, ISO/IEC 7816-3 clause 8.

/** Each TDi, with the protocol that it names and the TB that follows it. */
function groupsOf(atr: Uint8Array): { protocol: number; tb: number | undefined }[] {
  const groups = [];
  // Each of T0, TD1, TD2... says in its high nibble which of TA, TB, TC and TD follow.
  for (let at = 1; atr[at] & 0x80;) {
    const present = atr[at];
    at += 1 + ((present >> 4) & 1) + ((present >> 5) & 1) + ((present >> 6) & 1);
    const tb = atr[at] & 0x20 ? atr[at + 1 + ((atr[at] >> 4) & 1)] : undefined;
    if (at < atr.length) groups.push({ protocol: atr[at] & 0x0f, tb });
  }
  return groups;
}

/** The transmission protocols that an ATR offers, first choice first. T=15 is no protocol, and is left out. */
export function atrProtocols(atr: Uint8Array): number[] {
  const protocols: number[] = [];
  for (const { protocol } of groupsOf(atr))
    if (protocol !== 15 && !protocols.includes(protocol)) protocols.push(protocol);
  return protocols.length > 0 ? protocols : [0];
}

/** TS 102 221 table 6.7: b8 and b4 of the first TB after T=15. */
export function announcesSecureChannel(atr: Uint8Array): boolean {
  const { tb = 0 } = groupsOf(atr).find((group) => group.protocol === 15 && group.tb !== undefined) ?? {};
  return (tb & 0x88) === 0x88;
}

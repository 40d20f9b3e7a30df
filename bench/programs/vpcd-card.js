// Usage: vpcd-card.js software|constant PORT. Both cards use one transport, so only the card's own work differs.
import { serveInVpcd } from "#dist/readers/vpcd.js";
import { cardFor, subscriber } from "#test/support/lab.js";

const [kind, port] = process.argv.slice(2);
const software = cardFor(subscriber(), { protocol: "t1" });
/** As long as a real answer to AUTHENTICATE. */
const answer = Uint8Array.of(0xdb, ...new Uint8Array(52), 0x90, 0x00);
const constant = { atr: software.atr, transmit: async () => answer, reset: async () => {} };

await serveInVpcd(kind === "software" ? software : constant, {
  host: "127.0.0.1",
  port: Number(port),
  timeoutMs: 60_000,
  signal: new AbortController().signal,
  onInserted: () => {},
  warn: console.error,
});

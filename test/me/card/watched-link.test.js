import test from "ava";
import { WatchedLink } from "#test/index/me/card.js";
import { servedCard } from "#test/index/readers.js";
import { cardFor, subscriber } from "#test/support/lab.js";
import { bytes, hex } from "#test/support/vectors.js";

test("a bug in a handler reaches the trace of a card that is served to another program", async (t) => {
  const random = () => {
    throw new TypeError("no entropy");
  };
  const events = [];
  const served = servedCard(cardFor(subscriber(), { random }), () => undefined);
  const link = new WatchedLink(served, (event) => events.push(event));
  t.is(hex(await link.transmit(bytes("0084000008"))), "6f00");
  t.is(events.at(-1).text, "a bug in simstrap: GET CHALLENGE failed with TypeError: no entropy");
});

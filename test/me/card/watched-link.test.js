import test from "ava";
import { WatchedLink } from "#dist/me/card/watched-link.js";
import { servedCard } from "#dist/readers/served-card.js";
import { cardFor, subscriber } from "#test/support/lab.js";
import { bytes, hex } from "#test/support/vectors.js";

function random() {
  throw new TypeError("no entropy");
}

for (const [name, wrap] of [
  ["a card", (card) => card],
  ["a served card", (card) => servedCard(card, () => undefined)],
]) {
  test(`a bug in a handler of ${name} gets 6F00, and is told to the trace once`, async (t) => {
    const events = [];
    const link = new WatchedLink(wrap(cardFor(subscriber(), { random })), (event) => events.push(event));
    t.is(hex(await link.transmit(bytes("0084000008"))), "6f00");
    t.is(hex(await link.transmit(bytes("00c0000001"))), "6f00");
    t.deepEqual(
      events.filter(({ type }) => type === "note").map(({ text }) => text),
      ["a bug in simstrap: GET CHALLENGE failed with TypeError: no entropy"],
    );
  });
}

// TS 102 221 8.5.3 and TS 33.220 4.4.11: when Ks goes.
import test from "ava";
import { CHAIN, SELECT, bootstrappedCard, nafCommand } from "#test/support/card.js";

const TERMINATIONS = { SELECT: "00a4044c07a0000000871004", STATUS: "80f2020c" };
const OPEN_CHANNEL_1 = "00700001";

const onChannel1 = (command) => `${command[0]}1${command.slice(2)}`;

function holdsKs(card) {
  card.send(SELECT.isim);
  return card.send(nafCommand(CHAIN.nafId)).startsWith("db20");
}

test("an application that is not active on the channel cannot be terminated", (t) => {
  const card = bootstrappedCard({ application: "isim" });
  card.restart();
  t.is(card.send(TERMINATIONS.SELECT), "6985");
  card.send(SELECT.usim);
  t.is(card.send(TERMINATIONS.SELECT), "6985");
  t.true(holdsKs(card));
});

for (const [name, terminate] of Object.entries(TERMINATIONS)) {
  function onTwoChannels() {
    const card = bootstrappedCard({ application: "isim" });
    card.send(OPEN_CHANNEL_1);
    card.send(onChannel1(SELECT.isim));
    return card;
  }

  test(`${name} keeps Ks while another channel has the application`, (t) => {
    const card = onTwoChannels();
    t.is(card.send(terminate), "9000");
    t.true(holdsKs(card));
    // The basic channel has now activated the application again.
    t.is(card.send(onChannel1(terminate)), "9000");
    t.true(holdsKs(card));
  });

  test(`${name} deletes Ks once every channel has terminated the application`, (t) => {
    const card = onTwoChannels();
    t.deepEqual([terminate, onChannel1(terminate)].map(card.send), ["9000", "9000"]);
    t.false(holdsKs(card));
  });
}

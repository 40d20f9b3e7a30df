import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { exchange, terminateApplication } from "#test/index/apdu.js";
import { UnreachableError } from "simstrap";
import { testClock } from "#test/support/clock.js";
import { cardFor, subscriber, testLab } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { hex } from "#test/support/vectors.js";

const stateText = (home) => readFileSync(join(home, "me.json"), "utf8");

test("a key is reused by the next ME on the same folder, until it expires and is deleted", async (t) => {
  const [clock, home, card] = [testClock(), scratch(), cardFor()];
  const lab = await testLab(t, { clock });
  const first = await lab.handset(card, { home }).nafKey("a.example");
  clock.advance(3_599_000);
  t.deepEqual(await lab.handset(card, { home }).nafKey("a.example"), first);
  t.is((await lab.handset(card, { home }).nafKey("b.example")).btid, first.btid);
  clock.advance(3_000);
  t.not((await lab.handset(card, { home }).nafKey("b.example")).btid, first.btid);
  t.false(stateText(home).includes(hex(first.key)));
});

test("after a new bootstrap, a NAF's key comes from the new Ks", async (t) => {
  const me = (await testLab(t)).handset();
  await me.nafKey("a.example");
  const { btid } = await me.bootstrap();
  t.is((await me.nafKey("a.example")).btid, btid);
});

test("another card in the same ME wipes the first card's keys and TMPI", async (t) => {
  const home = scratch();
  const lab = await testLab(t);
  const { key } = await lab.handset(cardFor(), { home }).nafKey("a.example");
  const stranger = cardFor(subscriber({ imsi: "001010000000002", iccid: "8988211000000430028" }));
  await t.throwsAsync(lab.handset(stranger, { home }).bootstrap(), { code: "bsf-refused" });
  t.false(stateText(home).includes(hex(key)));
  t.false(stateText(home).includes("@tmpi."));
});

test("a card that is taken out takes the keys with it", async (t) => {
  const [home, card] = [scratch(), cardFor()];
  let removed = false;
  const transmit = (command) =>
    removed ? Promise.reject(new UnreachableError("card-removed", "gone")) : card.transmit(command);
  const me = (await testLab(t)).handset({ atr: card.atr, transmit }, { home });
  await me.nafKey("a.example");
  removed = true;
  await t.throwsAsync(me.nafKey("b.example"), { code: "card-removed" });
  t.throws(() => stateText(home), { code: "ENOENT" });
});

test("when the card has lost Ks, the ME bootstraps once more", async (t) => {
  const [home, card] = [scratch(), cardFor()];
  const lab = await testLab(t);
  const me = lab.handset(card, { home });
  const { btid } = await me.bootstrap();
  const aid = await me.withGba(async ({ subscription }) => subscription.card.profile.aid);
  t.is((await exchange(card, terminateApplication(aid))).sw, 0x9000);
  const answer = await (await lab.handset(card, { home }).fetch(`${lab.naf}whoami`)).json();
  t.not(answer.btid, btid);
});

test("when another ME has replaced the card's Ks, no key is made from the wrong one", async (t) => {
  const card = cardFor();
  const lab = await testLab(t);
  const me = lab.handset(card);
  await me.bootstrap();
  await lab.handset(card).bootstrap();
  t.is((await me.fetch(`${lab.naf}whoami`)).status, 200);
  t.false(lab.outcomes.some(({ result }) => result === "wrong-response"));
});

test("keys of one BSF or one mode are not handed out for another", async (t) => {
  const [home, card] = [scratch(), cardFor()];
  const lab = await testLab(t);
  const { btid } = await lab.handset(card, { home }).nafKey("a.example");
  t.is((await lab.handset(card, { home, bsf: undefined, http: {} }).nafKey("a.example")).btid, btid);
  await t.throwsAsync(lab.handset(card, { home, mode: "me" }).nafKey("a.example"), { code: "wrong-mac" });
  const other = await testLab(t);
  t.not((await other.handset(card, { home }).nafKey("a.example")).btid, btid);
});

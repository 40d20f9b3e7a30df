// What pySim and mitshell/card were seen to need of a card, and what onomondo-uicc was seen to need of an ME.
import test from "ava";
import { reportCard } from "#test/index/me/card.js";
import { wrappedCard } from "#test/support/wrapped-card.js";
import { CHAIN, bootstrapCommand, newCard } from "#test/support/card.js";
import { subscriber, testLab } from "#test/support/lab.js";

test("pySim's probes for other cards, files and applications are turned down with the words it expects", (t) => {
  const { raw, send } = newCard({ application: null });
  t.is(raw("a0a40000023f00"), "9f17");
  t.regex(send("00a40004022f00"), /^62.*9000$/);
  for (const probe of ["00a40004027f25", "00a4040409a00000015141434c00"]) t.is(raw(probe), "6a82");
  t.regex(send("00a4040407a0000000871002"), /^62.*9000$/);
});

test("STATUS is answered with no Le, a short one or an extended one, and EF_AD by its short identifier", (t) => {
  const { raw } = newCard();
  for (const status of ["80f20000", "80f2000000", "80f20000000000"])
    t.regex(raw(status), /^(6c..|62.*9000)$/);
  t.is(raw("00b0830004"), "000000029000");
});

test("mitshell/card gets its result after 61xx, once it has left the MF again", (t) => {
  const { raw } = newCard();
  const bootstrap = bootstrapCommand(CHAIN.rand, CHAIN.autnStarSha1);
  t.regex(raw("00a40804022fe2"), /^61/);
  t.is(raw(bootstrap), "6985");
  raw("00a4040407a0000000871002");
  t.is(raw(bootstrap), "610a");
});

test("a USIM with no GBA that hides the counter of its disabled PIN is reported, and bootstraps", async (t) => {
  const who = subscriber({ gba: "me" });
  const card = wrappedCard(
    { isim: false, habits: ["gba-off"] },
    (c) => (c === "00200001" ? "9000" : undefined),
    who,
  );
  t.like((await reportCard(card)).applications, [{ pin: { enabled: false, triesLeft: undefined } }]);
  const lab = await testLab(t, { subscriberList: [who] });
  t.like(await lab.handset(card).bootstrap(), { mode: "GBA_ME", fellBack: false });
});

import test from "ava";
import { Uicc, linkTo } from "simstrap";
import { parseSubscribers } from "#test/index/subscribers.js";
import { newCard } from "#test/support/card.js";
import { IMPI, IMSI, K, OPC, cardFor, subscriber, testLab } from "#test/support/lab.js";

const config = { hss: { profiles: { [IMSI]: { sim: true } } }, bsf: { allow2g: true } };
const SIM = { habits: ["gsm-only"] };

async function labFor(t, who = subscriber()) {
  const lab = await testLab(t, { config, subscriberList: [who] });
  return (card, options) => lab.handset(card, { bsf: lab.bsfTls, mode: "2g", ...options }).bootstrap();
}

test("a true SIM and a USIM bootstrap by 2G GBA, with the COMP128 and Ki of the subscriber file", async (t) => {
  const file = `imsi,k,opc,gsm_algorithm,gsm_key\n${IMSI},${K},${OPC},COMP128v2,${"5a".repeat(16)}\n`;
  const [who] = (await parseSubscribers(file, "subscribers.csv")).subscribers;
  const bootstrap = await labFor(t, who);
  for (const options of [SIM, { ...SIM, protocol: "t1" }, {}])
    t.like(await bootstrap(cardFor(who, options)), { mode: "2G_GBA", impi: IMPI, verified: true });
  await t.throwsAsync(bootstrap(cardFor(subscriber(), SIM)));
});

test("a UICC whose only application is the SIM bootstraps too", async (t) => {
  const document = JSON.parse(new Uicc(subscriber()).serialize());
  const card = linkTo(Uicc.parse(JSON.stringify({ ...document, aids: {} })));
  t.like(await (await labFor(t))(card), { mode: "2G_GBA", impi: IMPI });
});

test("CHV1 is presented once, and its last try is not spent unasked", async (t) => {
  const bootstrap = await labFor(t);
  const card = newCard({ application: null, subscriber: subscriber(), pin: "1234", ...SIM });
  await t.throwsAsync(bootstrap(card.link), { code: "pin-required", message: /3 tries left/ });
  for (const message of [/2 tries left/, /1 try left/])
    await t.throwsAsync(bootstrap(card.link, { pin: "0000" }), { code: "pin-wrong", message });
  await t.throwsAsync(bootstrap(card.link, { pin: "1234" }), { code: "pin-last-try" });
  t.like(await bootstrap(card.link, { pin: "1234", useLastPinTry: true }), { mode: "2G_GBA" });
  t.is(card.log.filter((line) => line.startsWith("a020")).length, 3);
});

test("in any other mode, a SIM is refused with the mode that would work", async (t) => {
  const error = await t.throwsAsync((await labFor(t))(cardFor(subscriber(), SIM), { mode: "auto" }));
  t.is(error.code, "not-a-uicc");
  t.regex(error.hint, /mode.*2g/);
});

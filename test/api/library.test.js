// The library as a developer's test uses it: only through what the package exports.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { exchange } from "simstrap/apdu";
import { ksLocal, makeAuts, makeNafId, milenage, openAuts } from "simstrap/crypto";
import {
  CardFiles,
  InputError,
  MobileEquipment,
  Uicc,
  linkTo,
  nafMiddleware,
  openCard,
  runAka,
  startLab,
  writeTrace,
} from "simstrap";
import { isolated } from "#test/index/api.js";
import { scratch } from "#test/support/process.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const [CHAIN] = vectors("gba").chains;
const { imsi, impi, k, opc } = CHAIN;
/** The OP of Milenage's test set 1, from which `opc` comes. */
const op = "cdc202d5123e20f62b6d676ac72cb318";
const challenge = { rand: bytes(CHAIN.rand), autn: bytes(CHAIN.autn) };
const second = {
  imsi: "001010000000002",
  algorithm: "xor",
  k: bytes(k),
  gba: "me",
  sqn: 4096,
  msisdn: "+15551230000",
};

const labEvents = [];
const lab = await startLab({
  store: "memory",
  only: ["bsf", "nafs", "zn"],
  subscribers: [{ imsi, k, op }, second],
  onEvent: (event) => labEvents.push(event),
});
test.after.always(() => lab.close());
const { bsf, naf } = lab.endpoints;

function handset(t, card, options) {
  const me = new MobileEquipment(card, { bsf, ...options });
  t.teardown(() => me.close());
  return me;
}

test.serial("the lab gives a card for each of its subscribers, in step with the HSS", async (t) => {
  t.like(await handset(t, lab.cardFor()).bootstrap(), { impi, mode: "GBA_U", resynchronised: false });
  const other = await handset(t, lab.cardFor(second.imsi, { pin: "4321" }), { pin: "4321" }).bootstrap();
  t.like(other, { mode: "GBA_ME", resynchronised: false });
  t.true(other.impi.startsWith(second.imsi));
  t.regex(
    JSON.stringify(await new CardFiles(lab.cardFor(second.imsi)).readValue("EF_MSISDN")),
    /15551230000/,
  );
  t.like(await handset(t, new Uicc({ imsi, k, opc })).bootstrap(), { impi });
});

test("hex text and bytes make the same card, with the keys at the top or under credentials", async (t) => {
  const spaced = k.toUpperCase().replace(/..(?!$)/g, "$& ");
  for (const keys of [{ k, opc }, { k: spaced, op }, { k: bytes(k), opc }, { credentials: { k, opc } }])
    t.is(hex((await runAka(new Uicc({ imsi, ...keys }), challenge)).res), CHAIN.res);
});

test("a bad subscriber is named by its place, and its key is not quoted", async (t) => {
  for (const [change, cause] of [
    [{ k: k.slice(1) }, /subscribers\[1]\.k has an odd number/],
    [{ k: k.slice(2) }, /subscribers\[1]: .*\bk\b/i],
    [{ opc: undefined }, /subscribers\[1]: .*OPc/i],
    [{ op: k }, /subscribers\[1]: OP and OPc disagree/],
    [{ imsi: "0010x" }, /subscribers\[1]: .*IMSI/],
    [{ amf: "80" }, /subscribers\[1]\.amf/],
    [{ gba: "both" }, /subscribers\[1]: .*gba/],
    [{ imsi }, /IMSI 001010000000001 twice/],
  ]) {
    const subscribers = [
      { imsi, k, opc },
      { imsi: second.imsi, k, opc, ...change },
    ];
    const { message } = await t.throwsAsync(startLab({ subscribers }), {
      instanceOf: InputError,
      message: cause,
    });
    t.false(message.includes(k.slice(2, 12)));
  }
});

test.serial("the lab reports its events, without headers, queries or passwords", async (t) => {
  const me = handset(t, lab.cardFor());
  const { btid } = await me.bootstrap();
  const { fetch } = me;
  await fetch(`${naf}whoami?token=hush`, { headers: { "X-Api-Key": "hush" } });
  t.like(
    labEvents.findLast(({ session }) => session),
    { party: "BSF", result: "ok", session: { btid, impi } },
  );
  t.like(labEvents.at(-1), { party: "NAF", result: "ok", request: "GET /whoami", status: 200 });
  t.notRegex(JSON.stringify(labEvents), /hush|response=|rawHeaders/);
});

for (const name of ["onTrace", "trace"]) {
  test.serial(
    `a listener under ${name} hears everything from the start, but no key and no PIN`,
    async (t) => {
      const events = [];
      const options = { pin: "86427531", [name]: (event) => events.push(event) };
      const me = handset(t, lab.cardFor(imsi, { pin: options.pin }), options);
      await me.fetch(`${naf}whoami`, { headers: { Cookie: "session=hush" } });
      const { key } = await me.nafKey(new URL(naf).hostname);
      t.like(events[0], { type: "http-request", to: "NAF" });
      t.like(
        events.findLast(({ type }) => type === "http-response"),
        { from: "NAF", status: 200 },
      );
      t.true(events.some(({ command }) => /^0.20000108\*{16}$/.test(command)));

      const paths = ["jsonl", "html", "pcapng"].map((ending) => join(scratch(), `run.${ending}`));
      for (const path of paths) await writeTrace(path, events, { title: "A <run>" });
      const [lines, page, capture] = paths.map((path) => readFileSync(path));
      t.deepEqual(
        String(lines)
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line)),
        events,
      );
      t.regex(String(page), /A &(lt|#60);run[^]*AUTHENTICATE/);
      t.is(hex(capture.subarray(0, 4)), "0a0d0d0a");
      t.true(capture.includes("GET /whoami"));
      t.is(statSync(paths[0]).mode & 0o777, 0o600);
      for (const secret of [key, hex(key), options.pin, hex(Buffer.from(options.pin)), "hush"])
        for (const file of [lines, page, capture]) t.false(file.includes(secret));
    },
  );
}

test.serial("a listener's error is thrown later, outside the exchange", (t) => {
  const { queueMicrotask } = globalThis;
  const later = [];
  globalThis.queueMicrotask = (task) => later.push(task);
  t.teardown(() => (globalThis.queueMicrotask = queueMicrotask));
  isolated(() => JSON.parse("{"))();
  t.throws(later[0], { instanceOf: SyntaxError });
});

test("a natural mistake gets an InputError that says what to do", async (t) => {
  const uicc = new Uicc({ imsi, k, opc });
  const me = handset(t, uicc);
  const guard = await nafMiddleware({ zn: lab.endpoints.zn, hostnames: ["shop.localhost"] });
  t.teardown(() => guard.close());
  for (const [mistake, advice] of [
    [() => new MobileEquipment("card.json"), /await openCard/],
    [() => new MobileEquipment({ imsi, impi, k, opc }), /new Uicc/],
    [() => new MobileEquipment(lab), /lab\.cardFor/],
    [() => new MobileEquipment(Promise.resolve(uicc)), /not awaited/],
    [() => new MobileEquipment(uicc, { bsf: lab }), /a string or a URL/],
    [() => new CardFiles("card.json"), /await openCard/],
    [() => exchange(uicc, bytes("00b00000")), /linkTo\(uicc\)/],
    [() => linkTo(linkTo(uicc)), /needs no linkTo/],
    [() => openCard(uicc), /needs no opening/],
    [() => openCard(lab.endpoints.card), /lab\.cardFor/],
    [() => lab.cardFor("001019999999999"), /first subscriber is 001010000000001/],
    [() => lab.cardFor(1), /imsi must be a string/],
    [() => startLab({ subscribers: { imsi, k, opc } }), /\[{ imsi, k, opc }]/],
    [() => me.fetch(naf, { body: "a" }), /"PUT" or "POST"/],
    [() => me.fetch(naf, { method: "GET /" }), /an HTTP method/],
    [() => guard({}, {}), /naf\(request, response, /],
    [() => writeTrace(join(scratch(), "run.html"), [{ type: "atr" }]), /not copies/],
    [() => writeTrace(join(scratch(), "run.txt"), []), /\.pcapng/],
  ]) {
    const { message, hint } = await t.throwsAsync(
      async () => mistake(),
      { instanceOf: InputError },
      String(mistake),
    );
    t.regex(`${message} ${hint}`, advice);
  }
  t.is(await new CardFiles(uicc).readValue("EF_IMSI"), imsi);
});

test("NAF_Id, AUTS and Ks_local have the known values", (t) => {
  t.is(hex(makeNafId("test.3gpp.com")), vectors("gba").ksNaf[0].nafId);
  t.is(hex(makeNafId("kc.example", new Uint8Array(5))), CHAIN.localKey.nafId);

  const set = vectors("auts").sets.find(({ sqnMs }) => sqnMs);
  const [algorithm, rand, sqn] = [
    milenage(bytes(set.k), bytes(set.opc)),
    bytes(set.rand),
    parseInt(set.sqnMs, 16),
  ];
  t.is(hex(makeAuts(algorithm, rand, sqn)), set.auts);
  t.is(openAuts(algorithm, rand, bytes(set.auts)), sqn);
  t.is(openAuts(algorithm, challenge.rand, bytes(set.auts)), undefined);
  t.throws(() => openAuts(algorithm, rand, new Uint8Array(13)), { instanceOf: InputError });

  const local = Object.fromEntries(
    Object.entries(CHAIN.localKey).map(([name, value]) => [name, bytes(value)]),
  );
  t.is(hex(ksLocal(local.ksIntNaf, CHAIN.btid, local)), CHAIN.localKey.ksLocal);
});

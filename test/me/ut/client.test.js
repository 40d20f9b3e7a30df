import test from "ava";
import { MobileEquipment } from "simstrap";
import {
  bar,
  findAccount,
  forward,
  forwardingTarget,
  openUt,
  setCallerId,
  setWaiting,
  stopForwarding,
} from "#test/index/me/ut.js";
import { refusal } from "#test/index/network/http.js";
import { parseDocument, readSettings } from "#test/index/wire/xcap.js";
import { IMPI, cardFor, labProcess, subscriber, testLab } from "#test/support/lab.js";
import { simstrap } from "#test/support/process.js";
import { wrappedCard } from "#test/support/wrapped-card.js";
import { CP, SS, simservs, xcapServer } from "#test/support/xcap.js";

const rule = (id, conditions, actions = "") =>
  `<p:rule id="${id}"><p:conditions>${conditions}</p:conditions>${actions}</p:rule>`;
const to = (target) => `<p:actions><s:forward-to><s:target>${target}</s:target></s:forward-to></p:actions>`;
const OFF = "<s:rule-deactivated/>";
const operators = (active, ...rules) =>
  `<s:simservs xmlns:s="${SS}"><s:communication-diversion active="${active}"><p:ruleset xmlns:p="${CP}">${rules.join("")}</p:ruleset></s:communication-diversion></s:simservs>`;

async function clientOf(t, document, around) {
  const server = await xcapServer(t, document, around);
  const me = new MobileEquipment(cardFor(), { bsf: server.root });
  t.teardown(() => me.close());
  const change = async (wanted) => {
    const { client, version } = await openUt(me, { xcap: server.root });
    return client.change(wanted, version);
  };
  const puts = () => server.seen.filter(({ method }) => method === "PUT");
  return { ...server, change, puts };
}

test("rules are recognised by their conditions, and only those for all voice calls count", (t) => {
  const { forwarding } = readSettings(
    parseDocument(
      operators(
        true,
        rule("call-diversion-unconditional", "<s:anonymous/>", to("tel:+1")),
        rule("v", "<s:busy/><s:media>video</s:media>", to("tel:+2")),
        rule("a", "<s:busy/><s:media>audio</s:media>", to(" tel:+3 ")),
        rule("n", `<s:no-answer/>${OFF}`, to("tel:+4")),
        rule("u", "<s:not-reachable/>", to("")),
      ),
    ),
  );
  t.deepEqual(forwarding, {
    always: { on: false, target: null },
    busy: { on: true, target: "tel:+3" },
    noReply: { on: false, target: "tel:+4" },
    unreachable: { on: false, target: null },
  });
});

test("a change is one conditional PUT of the server's own rule, with the server's prefixes", async (t) => {
  const other = rule("cfu", OFF);
  const { change, puts, stored } = await clientOf(t, operators(true, other, rule("r7", `${OFF}<s:busy/>`)));
  await change(forward("busy", "sip:a&b@c"));
  t.is(await stored(), operators(true, other, rule("r7", "<s:busy/>", to("sip:a&#38;b@c"))));
  const [{ url, headers }] = puts();
  t.is(
    url,
    `/simservs.ngn.etsi.org/users/sip:${IMPI}/simservs.xml/~~/s:simservs/s:communication-diversion/p:ruleset/p:rule%5B@id=%22r7%22%5D?xmlns(s=${SS})xmlns(p=${CP})`,
  );
  t.is(headers["x-3gpp-intended-identity"], `"sip:${IMPI}"`);
  t.regex(headers["if-match"], /^"\w+"$/);
  t.deepEqual((await change(stopForwarding("busy"))).forwarding.busy, { on: false, target: "sip:a&b@c" });
  await change(stopForwarding("busy"));
  t.is(puts().length, 2);
  t.true((await change(forward("busy"))).forwarding.busy.on);
  await t.throwsAsync(change(forward("always")), { code: "no-forwarding-target" });
});

test("activating a service does not start its other rules", async (t) => {
  const { change, stored } = await clientOf(
    t,
    operators(false, rule("a", "", to("tel:+1")), rule("b", "<s:busy/>")),
  );
  await change(forward("busy", "tel:+2"));
  t.is(await stored(), operators(true, rule("a", OFF, to("tel:+1")), rule("b", "<s:busy/>", to("tel:+2"))));
});

test("turning off reaches every rule of that kind", async (t) => {
  const rules = [rule("a", "", to("tel:+1")), rule("b", "<s:media>audio</s:media>", to("tel:+1"))];
  const { change } = await clientOf(t, operators(true, ...rules));
  t.false((await change(stopForwarding("always"))).forwarding.always.on);
});

for (const [name, document] of [
  ["a new document", undefined],
  ["no services", simservs("<extensions/>")],
  ["no rules", `<simservs xmlns="${SS}"><communication-diversion active="false"/></simservs>`],
  ["no namespace", '<simservs><communication-waiting active="false"/></simservs>'],
]) {
  test(`every setting can be made, starting from ${name}`, async (t) => {
    const { change } = await clientOf(t, document);
    t.like(await change(forward("noReply", "tel:+1", 25)), {
      forwarding: { noReply: { on: true, target: "tel:+1" }, busy: { on: false } },
      noReplySeconds: 25,
    });
    t.true((await change(forward("always", "tel:+2"))).forwarding.always.on);
    for (const on of [true, false]) {
      t.like((await change(bar("international", on))).barring, {
        international: { on },
        outgoing: { on: false },
      });
      t.is((await change(setWaiting(on))).waiting, on);
    }
    for (const choice of ["hide", "show", "default"])
      t.is((await change(setCallerId(choice))).callerId, choice);
  });
}

test("after a 412 the change is made once more, on top of the other client's", async (t) => {
  let rivals = 1;
  const { change, puts, stored } = await clientOf(t, undefined, async (request, next, server) => {
    if (request.method === "PUT" && rivals-- > 0)
      await server.store(`${await server.stored()}<!-- rival -->`);
    return next(request);
  });
  t.false((await change(setWaiting(false))).waiting);
  t.regex(await stored(), /rival/);
  rivals = 9;
  await t.throwsAsync(change(setWaiting(true)), { code: "xcap-refused", message: /412/ });
  t.is(puts().length, 4);
});

test("a refusal gives the server's report, and a redirect is not taken for success", async (t) => {
  const { change } = await clientOf(t);
  await t.throwsAsync(change(forward("busy", "tel:%")), {
    message: /409 .*schema-validation-error: "target needs a URI/,
  });
  const moved = await clientOf(t, undefined, (request, next) =>
    request.method === "PUT" ? refusal(303, {}, [["Location", "/simservs.xml"]]) : next(request),
  );
  await t.throwsAsync(moved.change(setWaiting(false)), { message: /303/ });
});

test("a number becomes a tel URI, and a local one gains its context", (t) => {
  t.is(forwardingTarget("+1 (555) 01-99")("ims.example"), "tel:+15550199");
  t.is(forwardingTarget("123")("ims.example"), "tel:123;phone-context=ims.example");
  t.throws(() => forwardingTarget("of"), { code: "bad-usage" });
});

test("the root and the users come from the card, as in TS 23.003 13.9.1.2", async (t) => {
  const accountOf = async (changes, app) => {
    const me = new MobileEquipment(cardFor(subscriber(changes), { msisdn: "15550100" }), { app });
    const { root, users } = await findAccount(me, {});
    return [root.href, ...users];
  };
  const isim = { impi: "user@operator.com" };
  t.deepEqual(await accountOf(isim), [
    "http://xcap.operator.com/",
    "sip:+15550100@operator.com",
    "tel:+15550100",
    "sip:user@operator.com",
  ]);
  t.deepEqual(await accountOf(isim, "usim"), [
    "http://xcap.ims.mnc001.mcc001.pub.3gppnetwork.org/",
    "sip:+15550100@ims.mnc001.mcc001.3gppnetwork.org",
    "tel:+15550100",
    `sip:${IMPI}`,
  ]);
});

test("if the server does not know the card's number, its next identity is tried", async (t) => {
  const lab = await testLab(t);
  const me = lab.handset(cardFor(subscriber(), { msisdn: "15550100" }));
  t.is((await openUt(me, { xcap: lab.naf })).client.user, `sip:${IMPI}`);
  const error = await t.throwsAsync(openUt(me, { xcap: lab.naf, user: "sip:bob:1234@example.net" }));
  t.regex(error.message, /403 .*"sip:bob@example.net"/);
});

test("the command line sets forwarding, and shows it as text and as JSON", async (t) => {
  const { env, naf, nafTls } = await labProcess(t);
  const set = await simstrap(["ut", "forward", "no-reply", "+15550199", "--after", "25", "--xcap", naf], {
    env,
  });
  t.regex(set.stdout, /^forward no-reply +on, to tel:\+15550199, after 25 s$/m);
  const { json } = await simstrap(["ut", "show", "--json"], { env: { ...env, SIMSTRAP_XCAP: nafTls } });
  t.like(json, {
    forwarding: { noReply: { on: true, target: "tel:+15550199" } },
    waiting: true,
    callerId: "show",
  });
});

test("when GBA runs on the USIM, the ISIM still names the server, and the USIM is selected again", async (t) => {
  const lab = await testLab(t);
  const files = {
    "isim/EF_IST": Buffer.from("01", "hex"),
    "isim/EF_IMPI": Buffer.from("\x80\x0fuser@op.example", "latin1"),
  };
  const me = lab.handset(wrappedCard({ files }));
  t.is((await findAccount(me, {})).root.href, "http://xcap.op.example/");
  t.like(await me.bootstrap(), { mode: "GBA_U", impi: IMPI });
});

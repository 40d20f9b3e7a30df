import test from "ava";
import { serveZn } from "#test/index/network/diameter.js";
import { IMPI, KEYS, LOCAL, closing, eventually, fakeBsf } from "#test/support/peers.js";
import { answer, avp, avpsOf, bir, cer, dial, greeted, message, origin } from "#test/support/raw-diameter.js";
import { hex } from "#test/support/vectors.js";

const start = async (t, options, bsf = fakeBsf()) => closing(t, await serveZn(bsf, { ...LOCAL, ...options }));

test("a CEA gives the server's identity, address and application", async (t) => {
  const { flags, command, hop, end, result, avps } = await dial(t, await start(t)).exchange(cer());
  t.deepEqual({ flags, command, hop, end, result }, { flags: 0, command: 257, hop: 7, end: 9, result: 2001 });
  t.deepEqual(
    [264, 296, 269].map((code) => String(avps[code])),
    ["bsf.home.example", "home.example", "simstrap"],
  );
  t.deepEqual([hex(avps[257]), hex(avpsOf(avps[260])[258])], ["00017f000001", "01000004"]);
});

test("an answer holds the keys, with the request's Session-Id first and its Proxy-Info last", async (t) => {
  const peer = await greeted(t, await start(t));
  const state = [avp(280, "relay.example"), avp(33, "state")];
  const { flags, result, avps } = await peer.exchange(
    bir({ more: [avp(284, state), avp(9999, "ignored", 0)] }),
  );
  t.deepEqual([flags, result, String(avps[263]), String(avps[1])], [0x40, 2001, "session;1", IMPI]);
  t.deepEqual(avps.order, [263, 260, 268, 277, 264, 296, 1, 405, 406, 404, 408, 400, 284]);
  t.deepEqual([hex(avps[405]), avps[284]], [hex(KEYS.ksExtNaf), Buffer.concat(state)]);
});

const nested = (depth) => (depth === 0 ? avp(266, 0) : avp(260, [nested(depth - 1)]));

for (const [what, request, result, flags, failed] of [
  ["an unknown command", bir({ command: 312 }), 3001, 0x60],
  ["an unknown base command", bir({ command: 275, application: 0 }), 3001, 0x60],
  ["another application", bir({ application: 4 }), 3007, 0x60],
  ["a request with the E bit", bir({ flags: 0xe0 }), 3008, 0x60],
  ["an unknown mandatory AVP", bir({ more: [avp(9999, "x")] }), 5001, 0x40, 9999],
  ["an unknown mandatory AVP in a group", bir({ more: [avp(260, [avp(9999, "x")])] }), 5001, 0x40, 9999],
  ["an enumeration out of range", bir({ more: [avp(407, 2)] }), 5004, 0x40, 407],
  ["a service that is no number", bir({ more: [avp(403, "mbms")] }), 5004, 0x40, 403],
  ["a B-TID that is not UTF-8", bir({ btid: Buffer.of(0xff) }), 5004, 0x40, 401],
  ["an Origin-Host with a line break", bir({ host: "a\nb" }), 5004, 0x40, 264],
  ["17 levels of nesting", bir({ more: [nested(17)] }), 5004, 0x40, 260],
  ["a missing NAF-Id", bir({ fqdn: "" }), 5005, 0x40, 402],
  ["two B-TIDs", bir({ more: [avp(401, "second")] }), 5009, 0x40, 401],
  ["an integer of 2 bytes", bir({ more: [avp(407, "ab")] }), 5014, 0x40, 407],
  ["an AVP longer than its message", bir({ more: [Buffer.from("0000000140000fff", "hex")] }), 5014, 0x40, 1],
  ["an AVP of length 0", bir({ more: [Buffer.from("0000000140000000", "hex")] }), 5014, 0x40, 1],
  ["a request while the store is down", bir({ btid: "down@bsf" }), 5012, 0x40],
]) {
  test(`${what} gets ${result}, and the connection goes on`, async (t) => {
    const peer = await greeted(t, await start(t));
    const got = await peer.exchange(request);
    t.deepEqual(
      [got.result, got.flags, String(got.avps[263]), got.avps[405]],
      [result, flags, "session;1", undefined],
    );
    t.is(got.avps[279]?.readUInt32BE(), failed);
    t.is((await peer.exchange(bir({ more: [nested(16)] }))).result, 2001);
  });
}

test("5402 and 5403 come as an Experimental-Result, and the reason goes to the log alone", async (t) => {
  const events = [];
  const peer = await greeted(t, await start(t, { trace: (event) => events.push(event) }));
  for (const [request, code] of [
    [bir({ fqdn: "bank.example" }), 5402],
    [bir({ btid: "other@bsf" }), 5403],
  ]) {
    const { result, experimental, flags, avps } = await peer.exchange(request);
    t.deepEqual([result, experimental, flags, avps[281]], [undefined, code, 0x40, undefined]);
  }
  t.like(
    events.filter(({ type }) => type === "outcome"),
    [
      { party: "BSF", operation: "zn", result: "naf-not-authorised", reason: "private reason" },
      { result: "unknown-btid", subject: "other@bsf" },
    ],
  );
});

for (const [what, start4, result] of [
  ["version 2", "02000014", 5011],
  ["a length under 20", "01000004", 5015],
  ["a length over 256 KiB", "01040004", 5015],
]) {
  test(`a header with ${what} gets ${result} at once, and the connection ends`, async (t) => {
    const peer = await greeted(t, await start(t));
    t.is(
      (await peer.exchange(Buffer.concat([Buffer.from(start4, "hex"), bir().subarray(4, 20)]))).result,
      result,
    );
    t.is(await peer.next(), undefined);
  });
}

for (const [what, first, result] of [
  ["a CER with no common application", cer({ application: 4 }), 5010],
  ["a CER that insists on inband TLS", cer({ more: [avp(299, 1)] }), 5017],
  ["a request before any CER", bir(), undefined],
  ["HTTP", Buffer.from("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"), undefined],
]) {
  test(`a connection that starts with ${what} ends, and what follows gets no key`, async (t) => {
    const bsf = fakeBsf();
    const peer = dial(t, await start(t, {}, bsf));
    t.is((await peer.exchange(Buffer.concat([first, bir()])))?.result, result);
    if (result) t.is(await peer.next(), undefined);
    t.deepEqual(bsf.calls, []);
  });
}

test("a peer that never sends a CER is dropped", async (t) => {
  t.is(await dial(t, await start(t, { timeoutMs: 20 })).next(), undefined);
});

test("a DWR and a DPR are answered", async (t) => {
  const peer = await greeted(t, await start(t));
  t.like(await peer.exchange(message({ flags: 0x80, command: 280 }, origin())), {
    command: 280,
    flags: 0,
    result: 2001,
  });
  t.like(await peer.exchange(message({ flags: 0x80, command: 282 }, [...origin(), avp(273, 0)])), {
    command: 282,
    result: 2001,
  });
});

test("a quiet peer gets a DWR, and is dropped when it does not answer", async (t) => {
  const peer = await greeted(t, await start(t, { watchdogMs: 30 }));
  t.like(await peer.next(), { command: 280, flags: 0x80 });
  t.is(await peer.next(), undefined);
});

test("a server that stops answers what it has begun, and then sends a DPR", async (t) => {
  let finish;
  const bsf = fakeBsf(() => new Promise((resolve) => (finish = resolve)));
  const server = await serveZn(bsf, LOCAL);
  const peer = await greeted(t, server);
  peer.socket.write(bir());
  await eventually(() => finish);
  const closed = server.close();
  finish(KEYS);
  t.like(await peer.next(), { command: 310, result: 2001 });
  const dpr = await peer.next();
  t.deepEqual([dpr.command, dpr.avps[273].readUInt32BE()], [282, 0]);
  t.is(await peer.exchange(answer(dpr, [avp(268, 2001)])), undefined);
  await closed;
});

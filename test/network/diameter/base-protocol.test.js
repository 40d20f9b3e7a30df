import { once } from "node:events";
import test from "ava";
import { serveDProxy, serveZn } from "#test/index/network/diameter.js";
import { LOCAL, closing, fakeBsf } from "#test/support/peers.js";
import {
  ZN,
  answer,
  avp,
  avpsOf,
  bir,
  cer,
  dial,
  greeted,
  message,
  origin,
  rawServer,
} from "#test/support/raw-diameter.js";

const bsf = async (t) => closing(t, await serveZn(fakeBsf(), LOCAL));
const vendorApplication = (...ids) => avp(260, [avp(266, 10415), ...ids]);

for (const [what, request, result, failed] of [
  ["another Destination-Host (6.1)", bir({ more: [avp(293, "other.home.example")] }), 3002],
  ["our Destination-Host in capitals", bir({ more: [avp(293, "BSF.home.example")] }), 2001],
  [
    "an application that is not its header's (3)",
    bir({ more: [vendorApplication(avp(258, ZN + 1))] }),
    5004,
    [258],
  ],
  [
    "two applications in one group (6.11)",
    bir({ more: [vendorApplication(avp(258, ZN), avp(259, ZN))] }),
    5009,
    [258, 259],
  ],
  ["the P bit on a DWR (5.5.1)", message({ flags: 0xc0, command: 280 }, origin()), 3008],
  ["no origin in a DWR (5.5.1)", message({ flags: 0x80, command: 280 }, []), 5005, [264]],
]) {
  test(`a request with ${what} gets ${result}`, async (t) => {
    const got = await (await greeted(t, await bsf(t))).exchange(request);
    t.is(got.result, result);
    t.deepEqual(got.avps[279] && avpsOf(got.avps[279]).order, failed);
  });
}

test("a CER without an AVP that 5.3.1 requires gets 5005, with an example of the least length", async (t) => {
  const server = await bsf(t);
  const required = {
    257: avp(257, [Buffer.of(0, 1, 127, 0, 0, 1)]),
    266: avp(266, 0),
    269: avp(269, "raw", 0),
  };
  for (const [code, length] of [
    [257, 6],
    [266, 4],
    [269, 0],
  ]) {
    const rest = Object.values({ ...required, [code]: Buffer.alloc(0) });
    const got = await dial(t, server).exchange(
      message({ flags: 0x80, command: 257 }, [...origin(), ...rest, avp(258, ZN)]),
    );
    t.is(got.result, 5005);
    t.deepEqual(avpsOf(got.avps[279])[code], Buffer.alloc(length));
  }
});

test("a connection ends if an answer comes before its CER (5.6.1)", async (t) => {
  const early = message({ flags: 0, command: 280 }, [avp(268, 2001), ...origin()]);
  t.is(await dial(t, await bsf(t)).exchange(Buffer.concat([early, cer()])), undefined);
});

test("a stream that is not Diameter is reset (2.1)", async (t) => {
  const { socket } = dial(t, await bsf(t));
  socket.write("GET / HTTP/1.1\r\nHost: bsf\r\n\r\n");
  await t.throwsAsync(once(socket, "close"), { code: "ECONNRESET" });
});

test("the D-Proxy passes on no request without the P bit, and no reserved bit (3)", async (t) => {
  const home = await rawServer(t);
  const naf = await greeted(t, closing(t, await serveDProxy({ ...LOCAL, routes: home.address })));
  t.like(await naf.exchange(bir({ flags: 0x80 })), { result: 3002, flags: 0x20 });
  const answered = naf.exchange(bir({ flags: 0xdf }));
  const peer = await home.accept();
  const forwarded = await peer.next();
  t.is(forwarded.flags, 0xd0);
  peer.socket.end(answer(forwarded, [avp(268, 2001)]));
  t.is((await answered).result, 2001);
});

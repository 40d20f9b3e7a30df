import { on, once } from "node:events";
import { createServer } from "node:net";
import test from "ava";
import { servedCard, splitMessages } from "#test/index/readers.js";
import { simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { SIMSTRAP, background, cardFile, until } from "#test/support/served.js";
import { bytes, hex } from "#test/support/vectors.js";

const framed = (message) => (message.length / 2).toString(16).padStart(4, "0") + message;

/** The reader's side. `next()` resolves to the card's next connection. */
async function scriptedVpcd(t) {
  const server = createServer({ noDelay: true });
  const connections = on(server, "connection");
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => server.close());
  const next = async () => {
    const [socket] = (await connections.next()).value;
    let received = "";
    socket.on("error", () => {}).on("data", (chunk) => (received += hex(chunk)));
    const tell = (message) =>
      [framed(message).slice(0, 4), message].forEach((part) => socket.write(bytes(part)));
    const ask = async (message) => {
      received = "";
      tell(message);
      await until("a reply", () => received && received === framed(received.slice(4)));
      return received.slice(4);
    };
    return { socket, tell, ask };
  };
  return { server, next, address: `127.0.0.1:${server.address().port}` };
}

const serve = (t, path, { address }) =>
  background(t, [...SIMSTRAP, "card", "serve", "--card", path, "--vpcd", address, "--timeout", "60"]);

test("a poll for the ATR changes nothing, and power and reset forget the selection", async (t) => {
  const vpcd = await scriptedVpcd(t);
  serve(t, await cardFile(), vpcd);
  const { ask, tell } = await vpcd.next();
  for (const control of ["00", "01", "02"]) {
    t.is(await ask("00a4080c022fe2"), "9000");
    t.regex(await ask("04"), /^3b9f96/);
    t.is(await ask("00b0000002"), "98889000");
    tell(control);
    t.is(await ask("00b0000002"), "6986");
  }
  t.is(await ask("ff"), "6700");
});

test("a reply of more than 255 bytes arrives whole", async (t) => {
  const vpcd = await scriptedVpcd(t);
  const big = { place: "mf", id: 0x2f10, content: new Uint8Array(600).fill(0xab) };
  serve(t, await cardFile({ extraFiles: [big] }), vpcd);
  const { ask } = await vpcd.next();
  await ask("00a4080c022f10");
  t.is(await ask("00b0000000"), `${"ab".repeat(256)}9000`);
});

test("the card goes back into a reader that returns, and its state outlasts a kill", async (t) => {
  const [vpcd, path] = [await scriptedVpcd(t), await cardFile({ pin: "1234" })];
  const server = serve(t, path, vpcd);
  const first = await vpcd.next();
  t.is(await first.ask("002000010830303030ffffffff"), "63c2");
  first.socket.resetAndDestroy();
  t.is(await (await vpcd.next()).ask("002000010830303030ffffffff"), "63c1");
  await server.prints(/has gone/);
  await server.stop("SIGKILL");
  t.is((await simstrap(["apdu", "--json", "--card", path, "00200001"])).json.sw, "63c1");
});

test("when nothing listens, card serve says what to install and ends by itself", async (t) => {
  const { server, address } = await scriptedVpcd(t);
  server.close();
  const args = ["card", "serve", "--card", await cardFile(), "--vpcd", address, "--timeout", "1"];
  const { status, stderr } = await simstrap(args);
  t.is(status, 3);
  t.regex(stderr, /nothing listens there\n hint: Install pcscd and vsmartcard-vpcd/);
});

test("card serve refuses what is not a card file, and a bad address", async (t) => {
  for (const args of [
    [],
    ["--card", "pcsc:"],
    ["--card", "x", "--vpcd", "35963"],
    ["--card", "x", "--modem", "x"],
  ]) {
    t.like(await simstrap(["card", "serve", "--json", ...args]), {
      status: 2,
      json: { error: { code: "bad-usage" } },
    });
  }
});

test("a served card that cannot save answers 6581, and says why", async (t) => {
  const warnings = [];
  const card = servedCard({ transmit: () => Promise.reject(new Error("the disk is full")) }, (text) =>
    warnings.push(text),
  );
  t.is(hex(await card.transmit(bytes("00200001"))), "6581");
  t.regex(warnings[0], /the disk is full/);
});

test("property: any bytes are whole messages and a rest", (t) =>
  holds(
    t,
    fc.property(fc.array(fc.uint8Array({ maxLength: 300, size: "max" })), fc.uint8Array(), (sent, tail) => {
      const stream = sent.map(hex).map(framed).join("") + hex(tail);
      const { messages, rest } = splitMessages(bytes(stream));
      return messages.length >= sent.length && messages.map(hex).map(framed).join("") + hex(rest) === stream;
    }),
  ));

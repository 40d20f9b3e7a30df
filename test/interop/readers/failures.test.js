// Each way in which a reader can fail, with real pcscd. Every command here must end by itself.
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import test from "ava";
import { READERS, pcscRig } from "#test/interop/support/pcsc.js";
import { subscriber, testLab } from "#test/support/lab.js";
import { run, scratch, simstrap } from "#test/support/process.js";
import { scriptedServer } from "#test/support/scripted.js";
import { SIMSTRAP, background, cardFile, serveCard, until } from "#test/support/served.js";

const info = (card = "pcsc:", seconds = 60) => [
  "card",
  "info",
  "--json",
  "--card",
  card,
  "--timeout",
  String(seconds),
];
const failure = (code, status = 3) => ({ status, json: { error: { code } } });

/** `simstrap apdu`, once it holds the card. */
async function holder(t, env, card = "pcsc:", seconds = 60) {
  const command = background(t, [...SIMSTRAP, "apdu", "--card", card, "--timeout", String(seconds)], env);
  command.send = () => command.child.stdin.write("00a4000c023f00\n");
  command.send();
  await command.prints(/9000/);
  return command;
}

async function childrenOf({ child }) {
  return (await run("pgrep", ["--parent", String(child.pid)])).stdout.split("\n").filter(Boolean);
}

test.serial("no service, and a service that denies access", async (t) => {
  const env = { PCSCLITE_CSOCK_NAME: join(scratch(), "pcscd.comm") };
  t.like(await simstrap(info(), { env }), failure("pcsc-no-service"));
  // Debian 12's pcscd has no polkit. This answers the version exchange with SCARD_W_SECURITY_VIOLATION.
  const refusal = Buffer.from(Uint32Array.of(4, 4, 0x8010006a).buffer);
  const service = createServer((socket) =>
    socket
      .on("error", () => {})
      .resume()
      .write(refusal),
  );
  await once(service.listen(env.PCSCLITE_CSOCK_NAME), "listening");
  t.teardown(() => service.close());
  t.like(await simstrap(info(), { env }), failure("pcsc-denied"));
});

test.serial("no reader", async (t) => {
  const rig = await pcscRig(t, { readers: false });
  t.like(await rig.simstrap(info()), failure("no-reader"));
  t.like(await rig.simstrap(["readers", "--json"]), failure("no-reader"));
});

test.serial(
  "a card is waited for, found by a part of its reader's name, and never picked from two",
  async (t) => {
    const rig = await pcscRig(t);
    const waiting = background(t, [...SIMSTRAP, ...info()], rig.env);
    await waiting.prints(/no card in .*waiting up to 60 s/);
    await rig.insert(await cardFile(), { slot: 1 });
    t.is(await waiting.ended, 0);
    const { readers } = (await rig.simstrap(["readers", "--json"])).json;
    t.deepEqual(readers, [
      { name: READERS[0], card: "none" },
      { name: READERS[1], card: "present", atr: JSON.parse(waiting.stdout()).atr },
    ]);
    t.like(await rig.simstrap(info(`pcsc:${READERS[0]}`, 2)), failure("no-card"));
    t.like(await rig.simstrap(info("pcsc:Omnikey")), failure("no-reader"));

    await rig.insert(await cardFile({}, subscriber({ iccid: "8988211000000430028" })));
    t.like(await rig.simstrap(info()), failure("several-cards", 2));
    t.is((await rig.simstrap(info("pcsc:pcd 00 00"))).json.iccid, "8988211000000430028");
  },
);

test.serial("a card is held exclusively, and is free and locked again after Ctrl-C or a kill", async (t) => {
  const rig = await pcscRig(t);
  await rig.insert(await cardFile({ pin: "1234" }));
  for (const [signal, end] of Object.entries({ SIGINT: 130, SIGKILL: "SIGKILL" })) {
    const first = await holder(t, rig.env);
    first.child.stdin.write("002000010831323334ffffffff\n");
    await first.prints(/9000[^]*9000/);
    t.like(await rig.simstrap(info()), failure("reader-busy"));
    t.is((await rig.simstrap(["readers", "--json"])).json.readers[0].card, "busy");
    t.is(await first.stop(signal), end);
    t.like((await rig.simstrap(info())).json.applications, [{ unreadable: { code: "pin-required" } }]);
  }
});

test.serial("a card or a service that stops answering ends at the deadline, or at Ctrl-C", async (t) => {
  const rig = await pcscRig(t);
  const card = await rig.insert(await cardFile());
  const timed = await holder(t, rig.env, "pcsc:", 5);
  card.child.kill("SIGSTOP");
  timed.send();
  t.is(await timed.ended, 3);
  t.regex(timed.stderr(), /did not answer within 5 s/);
  card.child.kill("SIGCONT");

  const interrupted = await holder(t, rig.env, "pcsc:", 600);
  const [binding] = await childrenOf(interrupted);
  rig.pcscd.child.kill("SIGSTOP");
  interrupted.send();
  t.like(await rig.simstrap(info("pcsc:", 1)), failure("card-timeout"));
  t.is(await interrupted.stop("SIGINT"), 130);
  await until(
    "the binding to end",
    async () => !/^[^Z]/.test((await run("ps", ["-o", "stat=", binding])).stdout),
  );
});

test.serial("Ctrl-C ends the wait for a card", async (t) => {
  const waiting = background(t, [...SIMSTRAP, ...info("pcsc:", 600)], (await pcscRig(t)).env);
  await waiting.prints(/waiting up to/);
  t.is(await waiting.stop("SIGINT"), 130);
});

for (const mode of ["u", "me"]) {
  test.serial(`in mode ${mode}, removal while the BSF answers deletes the ME's keys`, async (t) => {
    const [rig, lab] = await Promise.all([
      pcscRig(t),
      testLab(t, { subscriberList: [subscriber({ gba: mode })] }),
    ]);
    const card = await rig.insert(await cardFile());
    const relay = await scriptedServer(t, async ({ headers }, response, count) => {
      if (count === 2) await card.remove();
      const { authorization } = headers;
      const answer = await fetch(lab.bsf.replace(/\/\/[^:]*/, "//127.0.0.1"), { headers: { authorization } });
      response.writeHead(answer.status, [...answer.headers].flat()).end(await answer.text());
    });
    const env = { SIMSTRAP_HOME: scratch(), SIMSTRAP_CARD: "pcsc:" };
    const bootstrap = (bsf) =>
      rig.simstrap(["bootstrap", "--json", "--mode", mode, "--timeout", "60", "--bsf", bsf], { env });
    t.is((await bootstrap(lab.bsf)).status, 0);
    t.true(existsSync(join(env.SIMSTRAP_HOME, "me.json")));
    t.like(await bootstrap(relay.url), failure("card-removed"));
    t.false(existsSync(join(env.SIMSTRAP_HOME, "me.json")));
  });
}

test.serial(
  "an ME that finds no card deletes its keys, and one that finds no service keeps them",
  async (t) => {
    const [rig, lab] = await Promise.all([pcscRig(t), testLab(t)]);
    const env = { SIMSTRAP_HOME: scratch(), SIMSTRAP_BSF: lab.bsf };
    const bootstrap = (card) =>
      rig.simstrap(["bootstrap", "--json", "--timeout", "3", "--card", card], { env });
    const hasKeys = () => existsSync(join(env.SIMSTRAP_HOME, "me.json"));
    await bootstrap(await cardFile());
    await rig.pcscd.stop("SIGINT");
    t.like(await bootstrap("pcsc:"), failure("pcsc-no-service"));
    t.true(hasKeys());
    await rig.restart();
    t.like(await bootstrap("pcsc:"), failure("no-card"));
    t.false(hasKeys());
  },
);

test.serial("the card returns to the reader when pcscd restarts", async (t) => {
  const rig = await pcscRig(t);
  const card = await rig.insert(await cardFile());
  await rig.restart();
  t.is((await rig.simstrap(info())).status, 0);
  t.is(await card.stop("SIGINT"), 0);
});

test.serial("a serial modem that is in use, or unplugged, has its message", async (t) => {
  const modem = await serveCard(t, await cardFile(), ["--modem"]);
  const first = await holder(t, {}, modem.card);
  t.like(await simstrap(info(modem.card)), failure("modem-busy"));
  await modem.stop();
  first.send();
  t.is(await first.ended, 3);
  t.regex(first.stderr(), /connection to the modem .* was lost/);
});

import test from "ava";
import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { IMPI, IMSI, K, OPC, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { run, scratch, simstrap } from "#test/support/process.js";
import { bytes } from "#test/support/vectors.js";
import { formsFound, jsonLines } from "#test/trace/support.js";

const WRONG_OPC = "00112233445566778899aabbccddeeff";
const withOpc = (opc) => subscriber({ credentials: { algorithm: "milenage", k: bytes(K), opc: bytes(opc) } });

/** Has tshark capture these servers' ports on loopback while `work` runs, and returns the file. */
async function captured(t, urls, work) {
  // Datagrams to a socket of our own show when tshark has started, and when it has seen everything.
  const marker = createSocket("udp4");
  await once(marker.bind(0, "127.0.0.1"), "listening");
  t.teardown(() => marker.close());
  const { port } = marker.address();
  const ports = [`udp port ${port}`, ...urls.map((url) => `tcp port ${new URL(url).port}`)];
  const file = join(scratch(), "lab.pcapng");
  const printing = ["-P", "-l", "-T", "fields", "-e", "udp.length"];
  const tshark = spawn("tshark", ["-n", "-i", "lo", "-f", ports.join(" or "), "-w", file, ...printing]);
  t.teardown(() => tshark.kill());
  let errors = "";
  tshark.stderr.on("data", (chunk) => (errors += chunk));
  const lines = createInterface({ input: tshark.stdout })[Symbol.asyncIterator]();
  const mark = async (length) => {
    const timer = setInterval(() => marker.send(Buffer.alloc(length), port, "127.0.0.1"), 50);
    let line;
    do line = await lines.next();
    while (!line.done && line.value !== String(8 + length));
    clearInterval(timer);
    if (line.done) throw new Error(`tshark stopped: ${errors}`);
  };
  await mark(1);
  await work();
  await mark(2);
  tshark.kill("SIGINT");
  await once(tshark, "close");
  return file;
}

/** A capture of a fetch, with the HSS, the BSF and the NAF apart, so that Zh and Zn cross the network. */
async function capturedFetch(t, hssOpc, cardOpc) {
  const home = await testLab(t, { only: ["zh"], subscriberList: [withOpc(hssOpc)] });
  const bsf = await testLab(t, { only: ["bsf", "zn"], config: { peers: { hss: home.zh } } });
  const naf = await testLab(t, { only: ["nafs"], config: { peers: { bsf: bsf.zn } } });
  const me = bsf.handset(cardFor(withOpc(cardOpc)));
  return captured(t, [home.zh, bsf.bsf, bsf.zn, naf.naf], () =>
    me.fetch(`${naf.naf}whoami`).then(
      (answer) => answer.text(),
      () => undefined,
    ),
  );
}

function diagnosed(capture, opc, ...flags) {
  const file = join(scratch(), "subscribers.csv");
  writeFileSync(file, `imsi,k,opc\n${IMSI},${K},${opc}\n`);
  return simstrap(["trace", capture, "--subscribers", file, ...flags]);
}

test("in tshark's capture of the lab, a wrong OPc is found, whichever side's keys we are given", async (t) => {
  const capture = await capturedFetch(t, WRONG_OPC, OPC);
  const [withCards, withHsss] = await Promise.all([OPC, WRONG_OPC].map((opc) => diagnosed(capture, opc)));
  t.deepEqual([withCards.status, withHsss.status], [1, 1]);
  t.regex(
    withCards.stdout,
    /failed +bootstrap, 001010000000001\n[^]*The HSS probably holds another K or OPc/,
  );
  t.regex(
    withHsss.stdout,
    /failed +bootstrap, 001010000000001\n[^]*the card probably holds another K or OPc/,
  );
  const [, number] = /packet (\d+): the ME did not answer this challenge/.exec(withHsss.stdout);
  const { stdout } = await run("tshark", [
    "-r",
    capture,
    "-Y",
    'frame contains "AKAv1-MD5" && frame contains "HTTP/1.1 401"',
    "-T",
    "fields",
    "-e",
    "frame.number",
  ]);
  t.is(stdout.trim(), number);
});

test("a good run verifies on Ub, Zh, Ua and Zn, and tshark dissects the Diameter that we write of it", async (t) => {
  const capture = await capturedFetch(t, OPC, OPC);
  const [ours, page] = ["ours.pcapng", "ours.html"].map((name) => join(scratch(), name));
  const [masked, shown] = await Promise.all([
    diagnosed(capture, OPC, "--trace", ours, "--trace", page, "--json"),
    diagnosed(capture, OPC, "--json", "--show-secrets"),
  ]);
  t.is(masked.status, 0);
  t.deepEqual(
    masked.json.outcomes.map(({ operation, result, reason }) => [operation, result, reason]),
    ["bootstrap", "Zh", "access to naf.lab.localhost", "Zn"].map((operation) => [operation, "ok", undefined]),
  );
  const keys = jsonLines(shown.stdout).flatMap(({ fields = [] }) => fields.filter(({ secret }) => secret));
  t.true(keys.length >= 4);
  t.deepEqual(
    keys.flatMap(({ value }) => [ours, page].flatMap((file) => formsFound(readFileSync(file), value))),
    [],
  );

  const fields = ["cmd.code", "flags.request", "User-Name", "Result-Code", "Confidentiality-Key"];
  const columns = [...fields.map((name) => `diameter.${name}`), "_ws.expert.message"].flatMap((name) => [
    "-e",
    name,
  ]);
  const filter = "diameter.cmd.code > 300 || _ws.malformed || tcp.analysis.flags";
  const { stdout } = await run("tshark", ["-2", "-r", ours, "-Y", filter, "-T", "fields", ...columns]);
  const rows = stdout
    .trimEnd()
    .split("\n")
    .map((row) => row.replace("True", "1").replace("False", "0").trim().split(/\t+/));
  t.like(rows, [
    ["303", "1", IMPI],
    ["303", "0", IMPI, "2001", "2a".repeat(16)],
    ["310", "1"],
    ["310", "0"],
  ]);
  t.is(rows.length, 4);
});

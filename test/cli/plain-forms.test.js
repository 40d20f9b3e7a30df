// What users type by habit is accepted where its meaning is plain, and otherwise gets a hint that fits.
import test from "ava";
import { withScheme } from "#test/index/cli/flags.js";
import { cardAddress } from "#test/index/readers.js";
import { IMSI, K, OPC, testLab } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";

test("pcsc means the only reader, and a serial port a modem", (t) => {
  t.is(cardAddress("pcsc"), "pcsc:");
  for (const port of ["/dev/ttyUSB2", "/dev/cu.usbmodem1", "/dev/serial/by-id/usb-x", "COM3"])
    t.is(cardAddress(port), `at:${port}`);
  for (const name of ["card.json", "pcsc.json", "/dev/shm/card.json", "at:COM3", "pcsc:0"])
    t.is(cardAddress(name), name);
});

test("a BSF's address needs no scheme", (t) => {
  t.is(withScheme("bsf.example"), "http://bsf.example");
  t.is(withScheme("localhost:8080/ub"), "http://localhost:8080/ub");
  t.is(withScheme("[::1]:443"), "https://[::1]:443");
  t.is(withScheme("bsf.example:8443", true), "https://bsf.example:8443");
  for (const other of ["https://bsf.example", "ftp://bsf.example", "http//bsf.example", "user@bsf.example"])
    t.is(withScheme(other), other);
});

test("--ki, card info FILE and --mode gba_u work; an IP address and a stopped lab get their own hints", async (t) => {
  const lab = await testLab(t);
  const card = `${scratch()}/card.json`;
  const env = { SIMSTRAP_HOME: scratch(), SIMSTRAP_CARD: "elsewhere.json" };
  const json = async (...args) => (await simstrap([...args, "--json"], { env })).json;
  await json("card", "new", card, "--imsi", IMSI, "--ki", K, "--opc", OPC);
  t.is((await json("card", "info", card)).applications.find(({ imsi }) => imsi).imsi, IMSI);

  const me = ["--card", card, "--bsf", new URL(lab.bsf).host];
  t.like(await json("bootstrap", ...me, "--mode", "gba_u"), { mode: "GBA_U" });
  t.regex((await json("bootstrap", ...me, "--mode", "x")).error.hint, /^Add --help/);
  const { port } = new URL(lab.naf);
  t.regex(
    (await json("fetch", `http://127.0.0.1:${port}/`, ...me)).error.hint,
    /by its name.*--resolve NAME:\d+:127/,
  );
  await lab.close();
  t.regex((await json("bootstrap", ...me)).error.hint, /lab, it is not running/);
});

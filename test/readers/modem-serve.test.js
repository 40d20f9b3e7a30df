import test from "ava";
import { IMSI } from "#test/support/lab.js";
import { simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { dial, servedModem } from "#test/support/served-modem.js";
import { cardFile, serveCard } from "#test/support/served.js";

async function modemWith(options) {
  const { ask } = await servedModem(options);
  await ask("AT+CMEE=0");
  return ask;
}

test("the served modem answers as TS 27.007 says", async (t) => {
  const ask = await modemWith();
  const script = [
    ["AT+CPIN?", "+CPIN: READY | OK"],
    ["at+cimi", `${IMSI} | OK`],
    ["AT+CSIM=?", "OK"],
    ['AT+CSIM=10,"00B0830004"', '+CSIM: 12,"000000029000" | OK'],
    ["AT+CRSM=176,12258,0,0,10", '+CRSM: 144,0,"988812010000400310F0" | OK'],
    ["AT+CRSM=176,28423,0,0,2", '+CRSM: 144,0,"0809" | OK'],
    ["AT+CRSM=176,1,0,0,2", "+CRSM: 106,130 | OK"],
    ['AT+CCHO="A0000000871004"', "1 | OK"],
    ['AT+CGLA=1,10,"00B0820001"', '+CGLA: 6,"809000" | OK'],
    ['AT+CSIM=8,"00B0830004"', "ERROR"],
    ["AT+CMEE=1", "OK"],
    [`AT+CGLA=1,44,"008800801110${"00".repeat(16)}"`, "+CME ERROR: 3"],
    ["AT+CCHC=1", "+CCHC | OK"],
    ["AT+CMEE=2", "OK"],
    ['AT+CGLA=1,10,"00B0820001"', "+CME ERROR: not found"],
    ['AT+CCHO="A000000003"', "+CME ERROR: not found"],
    ['AT+CSIM=8,"81F2000C"', '+CSIM: 4,"6881" | OK'],
    ["ATD112;", "ERROR"],
    ["hello", ""],
  ];
  for (const [line, expected] of script) t.is(await ask(line), expected, line);
});

test("the served modem asks for the PIN until it has it", async (t) => {
  const ask = await modemWith({ pin: "1234" });
  await ask("AT+CMEE=1");
  t.is(await ask("AT+CPIN?"), "+CPIN: SIM PIN | OK");
  t.is(await ask("AT+CIMI"), "+CME ERROR: 11");
  t.is(await ask('AT+CPIN="0000"'), "+CME ERROR: 16");
  t.is(await ask('AT+CPIN="1234"'), "OK");
  t.is(await ask("AT+CPIN?"), "+CPIN: READY | OK");
});

test("property: any command line ends in a final result", async (t) => {
  const ask = await modemWith();
  const name = fc.constantFrom(
    "",
    "+CSIM=",
    "+CGLA=1,",
    "+CCHO=",
    "+CCHC=",
    "+CRSM=178,",
    "+CMEE=",
    "+CPIN=",
  );
  const rest = fc.string({ unit: fc.constantFrom("0", "8", "A4", "999", ",", '"', "?", "\xff") });
  await holds(
    t,
    fc.asyncProperty(name, rest, async (a, b) => /OK$|ERROR/.test(await ask(`AT${a}${b}`))),
  );
});

test("on a port it echoes until ATE0, ignores a web page's request, and saves the card's state", async (t) => {
  const path = await cardFile({ pin: "1234" });
  const server = await serveCard(t, path, ["--modem", "0"]);
  t.is(await dial(server, "ATE0\r"), "ATE0\r\r\nOK\r\n");
  t.is(await dial(server, 'POST / HTTP/1.1\r\n\r\nAT+CPIN="0000"\r'), "");
  t.is(await dial(server, 'AT+CPIN="0000"\r'), "\r\nERROR\r\n");
  t.is(await server.stop("SIGINT"), 0);
  const { json } = await simstrap(["card", "info", "--json", "--card", path]);
  t.is(json.applications[0].pin.triesLeft, 2);
});

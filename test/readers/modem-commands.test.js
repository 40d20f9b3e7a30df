// The served modem's commands. The forms of the answers and the error numbers are those of TS 27.007.
import test from "ava";
import { IMSI, cardFor, subscriber } from "#test/support/lab.js";
import { fc, holds } from "#test/support/property.js";
import { servedModem } from "#test/support/served-modem.js";

const follows = async (t, script, card, options) => (await servedModem(card, options)).follows(t, script);
const cme = (number) => `+CME ERROR: ${number}`;
const USIM = "A0000000871002FFFFFFFF8900000100";
const ADM = 'AT+CSIM=26,"0020000A083838383838383838"';

test("a line holds several commands, and the first failure ends it", (t) =>
  follows(t, [
    ["ATE0V1 X4&C1 +cgmi; +CIMI;+CPIN?;", `simstrap | ${IMSI} | +CPIN: READY | OK`],
    ['AT+CGSN=1;+CSCS="GSM";+NONE;+CSCS="HEX"', '+CGSN: "490154203237518" | ERROR'],
    ["AT+CSCS?;+CCHC=9;+CGMI", `+CSCS: "GSM" | ${cme(22)}`],
    ['AT+CSCS="GSM;+CGMI"', cme(50)],
    ['AT+CSCS="GSM', "ERROR"],
    ["AT+CIMI=1", "ERROR"],
    ["AT+CIMI?", "ERROR"],
    ["AT+CMEE=?;+CFUN=?;+CRLA=?", "+CMEE: (0-2) | +CFUN: (0,1,4),(0,1) | OK"],
    ["AT+CLAC", /AT\+CRSM \|.*\| OK$/],
    ["ATZ+CSCS?;+CMEE?", '+CSCS: "IRA" | +CMEE: 0 | OK'],
  ]));

test("results are framed as 4.1 and 4.2 say, in words, in numbers or not at all", async (t) => {
  const { modem } = await servedModem();
  t.is(await modem.answer("AT+GCAP"), "\r\n+GCAP: +CGSM\r\n\r\nOK\r\n");
  t.is(await modem.answer("ATV0+GCAP"), "+GCAP: +CGSM\r\n0\r");
  t.is(await modem.answer("AT+NONE"), "4\r");
  t.is(await modem.answer("ATQ1"), "");
});

test("+CRSM finds a file with or without its path, and passes the card's refusals on", (t) =>
  follows(t, [
    ["AT+CRSM=192,12258", /^\+CRSM: 144,0,"62..8202412183022FE2/],
    ["AT+CRSM=192,28423,0,0,15", /^\+CRSM: 144,0,"62..8202412183026F07/],
    ["AT+CRSM=192,16128", /83023F00/],
    ["AT+CRSM=242", new RegExp(`8410${USIM}`)],
    ["AT+CRSM=176,28589,0,0,0", '+CRSM: 144,0,"00000002" | OK'],
    ['AT+CRSM=176,28589,0,3,1,,"3F007FFF"', '+CRSM: 144,0,"02" | OK'],
    ["AT+CRSM=178,12032,1,4,0", new RegExp(`^\\+CRSM: 144,0,"61184F10${USIM}`)],
    // EF_PBR is in the phonebook, and EF_PHASE only in DF_GSM.
    ["AT+CRSM=192,20272", /83024F30/],
    ["AT+CRSM=192,28590", "+CRSM: 106,130 | OK"],
    ["AT+CRSM=192,28590,,,,,7F20", /83026FAE/],
    ['AT+CSIM=10,"00B0830004"', '+CSIM: 12,"000000029000" | OK'],
    ['AT+CRSM=214,28539,0,0,3,"62F210"', "+CRSM: 144,0 | OK"],
    ["AT+CRSM=176,28539,0,0,3", '+CRSM: 144,0,"62F210" | OK'],
    ["AT+CRSM=214,28423,0,0,1,08", "+CRSM: 105,130 | OK"],
    ["AT+CRSM=178,12032,0,2,0", /A0000000871002/],
    ["AT+CRSM=178,12032,0,2,0", /A0000000871004/],
    ...["164,12032,0,0,0", "176", "176,28423", "176,65536,0,0,1", "214,28539,0,0,3,62", "192,1,,,,,7F"].map(
      (values) => [`AT+CRSM=${values}`, cme(50)],
    ),
  ]));

test("the modem's own commands reach the USIM after its client has selected the ISIM", (t) =>
  follows(t, [
    ["AT+CSIM=24,00A4040C07A0000000871004", '+CSIM: 4,"9000" | OK'],
    ["AT+CIMI;+CICCID;+CCID", `${IMSI} | 8988211000000430010 | +CCID: 8988211000000430010 | OK`],
  ]));

test("+CRSM sends RETRIEVE DATA and SET DATA in class 80, and later blocks with no SELECT", async (t) => {
  const card = cardFor();
  const sent = [];
  const transmit = (command) => {
    sent.push(Buffer.from(command).toString("hex"));
    return [0xcb, 0xdb].includes(command[1])
      ? Promise.resolve(Uint8Array.of(0x90, 0))
      : card.transmit(command);
  };
  const { ask } = await servedModem({ atr: card.atr, transmit });
  sent.length = 0;
  await ask(
    "AT+CRSM=219,28589,0,128,2,8102;+CRSM=219,28589,0,0,2,AABB;+CRSM=203,28589,0,128,1,81;+CRSM=203,28589,0,0,0",
  );
  const select = "00a4080c047fff6fad";
  t.deepEqual(sent, [select, "80db0080028102", "80db000002aabb", select, "80cb00800181", "80cb000000"]);
});

test("a response that the modem cannot read is a SIM failure, and the modem goes on", async (t) => {
  const card = cardFor();
  let isBroken = false;
  const transmit = (command) =>
    isBroken ? Promise.resolve(Uint8Array.of(0x62, 0x90, 0)) : card.transmit(command);
  const { ask } = await servedModem({ atr: card.atr, transmit });
  isBroken = true;
  t.is(await ask("AT+CCID"), cme(13));
  isBroken = false;
  t.is(await ask("AT+CIMI"), `${IMSI} | OK`);
});

test("+CUAD lists the applications, and +CRLA reads one in its session", (t) =>
  follows(t, [
    ["AT+CUAD=1", new RegExp(`^\\+CUAD: "61184F10${USIM}50045553494D6118.{48}",2,"${USIM}" \\| OK$`)],
    ["AT+CCHO=A0000000871004", "1 | OK"],
    ["AT+CRLA=1,192,28418", /^\+CRLA: 144,0,"62.*83026F02/],
    ['AT+CRLA=1,176,28418,0,2,5,,"6F02"', '+CRLA: 144,0,"3030313031" | OK'],
    ["AT+CRLA=1,176,12258,0,0,1", '+CRLA: 144,0,"98" | OK'],
    ["AT+CGLA=1,10,00B0820001", '+CGLA: 6,"809000" | OK'],
    ["AT+CRLA=2,192,28418", cme(22)],
  ]));

test("for oFono a session has a prefix, and the modem sends GET RESPONSE", async (t) => {
  const select = "AT+CGLA=1,14,00A40004026F02";
  const open = "AT+CCHO=A0000000871004";
  await follows(t, [
    [open, "1 | OK"],
    [select, /^\+CGLA: 4,"61.."/],
  ]);
  await follows(
    t,
    [
      [open, "+CCHO: 1 | OK"],
      [select, /^\+CGLA: \d+,"62.*9000"/],
    ],
    {},
    { dialect: "ofono" },
  );
});

test("a PIN is blocked, unblocked, changed and disabled, and a malformed request costs no try", (t) =>
  follows(
    t,
    [
      ["AT+CPIN=12", cme(50)],
      ["AT+CPIN=12345678,1111", cme(3)],
      [
        "AT+CPINR",
        "+CPINR: SIM PIN,3,3 | +CPINR: SIM PUK,10,10 | +CPINR: SIM PIN2,3,3 | +CPINR: SIM PUK2,10,10 | OK",
      ],
      ["AT+CPIN=0000", cme(16)],
      ["AT+CPIN=0000", cme(16)],
      ["AT+CPIN=0000", cme(12)],
      ["AT+CPIN?;+CNUM", `+CPIN: SIM PUK | ${cme(12)}`],
      ["AT+CPIN=1234", cme(12)],
      ['AT+CPIN="00000000","1111"', cme(16)],
      ['AT+CPINR="*PUK"', "+CPINR: SIM PUK,9,10 | OK"],
      ["AT+CPIN=12345678,1111;+CPIN?", "+CPIN: READY | OK"],
      ["AT+CPIN=1111", cme(3)],
      ['AT+CPWD="SC","1111","2222";+CFUN=1,1;+CMEE=1;+CPIN?', "+CPIN: SIM PIN | OK"],
      ['AT+CPIN=2222;+CLCK="SC",2', "+CLCK: 1 | OK"],
      ['AT+CLCK="SC",0,"1111"', cme(16)],
      ['AT+CLCK="SC",0,"2222";+CLCK="SC",2;+CFUN=1,1;+CPIN?', "+CLCK: 0 | +CPIN: READY | OK"],
    ],
    { pin: "1234" },
  ));

test("fixed dialling needs PIN2, which is asked for only straight after the failure", (t) =>
  follows(t, [
    ['AT+CLCK="FD",1', cme(17)],
    ["AT+CPIN?", "+CPIN: SIM PIN2 | OK"],
    ['AT+CLCK="FD",2;+CPIN?', "+CLCK: 0 | +CPIN: READY | OK"],
    ['AT+CLCK="FD",1,"5678";+CLCK="FD",2;+CRSM=176,28502,0,0,1', '+CLCK: 1 | +CRSM: 144,0,"01" | OK'],
    ["AT+CPWD=P2,0000,1111", cme(16)],
    ["AT+CPWD=P2,0000,1111", cme(16)],
    ["AT+CPWD=P2,0000,1111", cme(18)],
    ["AT+CPIN?", "+CPIN: SIM PUK2 | OK"],
    ['AT+CPIN=87654321,4444;+CPINR="SIM PIN2"', "+CPINR: SIM PIN2,3,3 | OK"],
    ['AT+CLCK="AO",2', cme(50)],
  ]));

test("+CFUN=0 switches the card off, and +CFUN=4 leaves it on", (t) =>
  follows(t, [
    ["AT+CCHO=A0000000871004;+CFUN=4;+CFUN?;+CGLA=1,10,00B0820001", '1 | +CFUN: 4 | +CGLA: 6,"809000" | OK'],
    ["AT+CFUN=0;+CIMI", cme(13)],
    ["AT+CFUN=1;+CIMI;+CCHC=1", `${IMSI} | ${cme(22)}`],
    ["AT+CFUN=3", cme(50)],
  ]));

test("+CNUM gives a name in the chosen character set, and the name cannot end its string", (t) =>
  follows(t, [
    ["AT+CNUM", "OK"],
    // The name is é, a quote and CR in the GSM alphabet.
    [`AT+CRSM=220,28480,1,4,34,05220D${"FF".repeat(17)}059151551000${"FF".repeat(8)}`, "+CRSM: 144,0 | OK"],
    ...Object.entries({
      IRA: "?\\22?",
      GSM: "\x05\\22\\0D",
      HEX: "05220D",
      UCS2: "00E90022000D",
      "UTF-8": "\xc3\xa9\\22\\0D",
      "8859-1": "\xe9\\22?",
    }).map(([set, name]) => [`AT+CSCS="${set}";+CNUM`, `+CNUM: "${name}","+15550100",145 | OK`]),
  ]));

test("+CPOL edits the list of networks that +CPLS picks", (t) =>
  follows(t, [
    ['AT+CPOL=?;+CPOL=,2;+CPOL=2,2,"24681",1,0,1,1,0', "+CPOL: (1-12),(2) | OK"],
    ["AT+CRSM=176,28512,0,5,5", '+CRSM: 144,0,"42F618C080" | OK'],
    ["AT+CPOL=,2,310260,0,0,0,0,1;+CPOL=2;+CPOL?", '+CPOL: 1,2,"310260",0,0,0,0,1 | OK'],
    ["AT+CPOL=13", cme(21)],
    ["AT+CPLS=1;+CPOL=1,2,00101,1", cme(3)],
    [`${ADM};+CPOL=1,2,00101,1`, '+CSIM: 4,"9000" | OK'],
  ]));

test("a trace has the AT lines, without PINs, keys or data", async (t) => {
  const notes = [];
  const trace = ({ text }) => notes.push(text.replace(/^\w+ the modem: /, ""));
  const { ask } = await servedModem(cardFor(subscriber()), { trace });
  for (const [line, ...shown] of [
    ["AT+CIMI", "AT+CIMI", IMSI],
    ['AT+CGMI;+CPWD="SC","1234",56 78', 'AT+CGMI;+CPWD="SC","****",*****'],
    ["AT+CPNI 1234", "AT+CPNI ****"],
    [ADM, 'AT+CSIM=26,"0020000A08****************"', '+CSIM: 4,"9000"'],
    ["AT+CSIM=10,00B0830004", "AT+CSIM=10,00B0830004", '+CSIM: 12,"********9000"'],
    ["AT+CRSM=214,28424,0,0,2,7F20", "AT+CRSM=214,28424,0,0,2,****"],
    ["AT+CRSM=176,28424,0,0,2,,7FFF", "AT+CRSM=176,28424,0,0,2,,7FFF", '+CRSM: 144,0,"****"'],
    ["AT+CCHO=A0000000871004", "AT+CCHO=A0000000871004", "1"],
  ]) {
    notes.length = 0;
    await ask(line);
    t.deepEqual(notes.slice(0, shown.length), shown);
  }
});

test("property: any command with any values ends in one final result", async (t) => {
  const { ask } = await servedModem();
  const names = (await ask("AT+CLAC")).match(/(?<=AT)\+\w+/g);
  const value = fc.constantFrom(
    ...'0 1 2 3 176 178 192 214 242 28423 12032 7FFF SC FD 1234 00A4 " * \xff'.split(" "),
    "",
  );
  const command = fc
    .tuple(fc.constantFrom(...names), fc.constantFrom("=", "=", "?", "=?"), fc.array(value, { maxLength: 8 }))
    .map(([name, form, values]) => name + form + (form === "=" ? values.join() : ""));
  await holds(
    t,
    fc.asyncProperty(fc.array(command, { maxLength: 3 }), async (commands) => {
      const lines = (await ask(`AT${commands.join(";")}`)).split(" | ");
      return lines.filter((line) => /^(OK|ERROR|\+CME ERROR: .*)$/.test(line)).length === 1;
    }),
  );
});

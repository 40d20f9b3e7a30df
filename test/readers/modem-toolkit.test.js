// The toolkit through the served modem, TS 27.007 12.2. The objects are coded as TS 102 223 6.6, 6.8 and 7.2 say.
import test from "ava";
import { Uicc, linkTo } from "simstrap";
import { subscriber } from "#test/support/lab.js";
import { linesOf, servedModem } from "#test/support/served-modem.js";
import { bytes } from "#test/support/vectors.js";

const DISPLAY_TEXT = "D00E8103012180820281028D03044869";
const MENU = "D0118103012500820281828501548F0301414F";
const refresh = (mode) => `D00981030101${mode}82028182`;
const responseTo = (command, result = "00") => `AT+CUSATT=${command.slice(4, 14)}820282818301${result}`;
const NOT_ALLOWED = "+CME ERROR: 3";

async function toolkitModem(card, options) {
  const uicc = new Uicc(subscriber(), card);
  const served = await servedModem(linkTo(uicc), options);
  return {
    ...served,
    queue: (command) => uicc.queueProactive(bytes(command)),
    poll: async () => linesOf(await served.modem.poll()),
  };
}

test("once the client activates the toolkit, it gets each proactive command and answers it", async (t) => {
  const { follows, queue, poll } = await toolkitModem();
  const outcomes = [queue(MENU), queue(DISPLAY_TEXT)];
  t.is(await poll(), "");
  await follows(t, [
    ["AT+CUSATA", "+CUSATA: 1 | OK"],
    ["AT+CUSATA=1", `+CUSATA: 1 | ${NOT_ALLOWED}`],
    ["AT+CUSATE=D30782020181900101", NOT_ALLOWED],
    ['AT+CUSATW=0,"08000120";+CUSATA=3', `+CUSATA: 4 | OK | +CUSATP: "${MENU}"`],
    ["AT+CUSATR=3", '+CUSATR: 3,"09018120" | OK'],
    [responseTo(MENU), `OK | +CUSATP: "${DISPLAY_TEXT}"`],
    [responseTo(DISPLAY_TEXT, "10"), "OK | +CUSATEND"],
    [responseTo(DISPLAY_TEXT), NOT_ALLOWED],
    ["AT+CUSATE=D30782020181900101", '+CUSATE: "",0 | +CUSATE2: 144,0 | OK'],
    ["AT+CUSATW=1,FF", NOT_ALLOWED],
  ]);
  t.like(await Promise.all(outcomes), [{ result: 0x00 }, { result: 0x10 }]);
  void queue(DISPLAY_TEXT);
  t.is(await poll(), `+CUSATP: "${DISPLAY_TEXT}"`);
});

test("after a start with +CUSATD=1, the modem answers for the client until +CUSATA=1", async (t) => {
  const { follows, queue } = await toolkitModem();
  await follows(t, [["AT+CFUN=0;+CUSATD=1,1", "OK"]]);
  const outcome = queue(DISPLAY_TEXT);
  await follows(t, [
    ["AT+CFUN=1", "OK | +CUSATS: 2 | +CUSATS: 4"],
    ["AT+CUSATD?;+CUSATA=1", "+CUSATD: 2,0 | +CUSATA: 4 | OK"],
  ]);
  t.like(await outcome, { result: 0x20 });
});

test("a REFRESH that asks for a reset locks the card again, unless the client refuses it", async (t) => {
  const { follows, queue, poll } = await toolkitModem({ pin: "1234" });
  await follows(t, [["AT+CPIN=1234;+CUSATA=3", "+CUSATA: 4 | OK"]]);
  for (const [mode, result, lock] of [
    ["05", "00", "READY"],
    ["04", "20", "READY"],
    ["04", "00", "SIM PIN"],
  ]) {
    void queue(refresh(mode));
    t.is(await poll(), `+CUSATP: "${refresh(mode)}"`);
    await follows(t, [
      [responseTo(refresh(mode), result), "OK | +CUSATEND"],
      ["AT+CPIN?", `+CPIN: ${lock} | OK`],
    ]);
  }
});

test("a client may run the toolkit itself through +CSIM", async (t) => {
  const { follows, queue } = await toolkitModem();
  void queue(DISPLAY_TEXT);
  await follows(t, [
    ["AT+CSIM=12,8010000001FF", '+CSIM: 4,"9110" | OK'],
    ["AT+CSIM=10,8012000010", `+CSIM: 36,"${DISPLAY_TEXT}9000" | OK`],
  ]);
});

// The bytes are written out from TS 102 221 11.1.20 and 11.1.21.
import test from "ava";
import { ATR, SELECT_USIM, apdu, ascii, decodeAll, fieldValues } from "./support.js";

const last = (...events) => decodeAll(events).at(-1).steps;
const summaries = (...events) => last(...events).map(({ summary }) => summary);

test("the endpoints and the session number are read, whatever the RFU bits say", (t) => {
  const [command, response] = last(
    apdu("0073f0bf00", `731d 810a988812010000400310f0 820f 01 013401fc ffff ${ascii("platform")} 9000`),
  );
  t.is(command.summary, "retrieve endpoints, fetches the answer");
  t.regex(fieldValues(response).endpoint, /\(platform "platform", containers of up to 252 bytes\)$/);
  t.is(summaries(apdu("007303a003", "530180 9000"))[1], "session 2");
});

test("TRANSACT DATA shows its session and its step, and 92xx is no failure", (t) => {
  for (const [command, response, ...expected] of [
    ["00754402 03 8001aa", "9202", "session 1, a block, with 2 to come", "done, and no block waits"],
    [
      "00754400 03 8001aa",
      "9203",
      "session 1, the last block",
      "done, and a block of session 1 waits to be fetched",
    ],
    [
      "00750400 03 8001aa",
      "9210",
      "session 0, the last block",
      "send the previous block again, and no block waits",
    ],
    ["0075000003", "8001bb 9200", "session 0, fetches a block", "3 bytes; done, and no block waits"],
    ["0075c10003", "9206", "session 3, asks for the latest response again", "done, and no block waits"],
    ["00750200", "9208", "session 0, abort", "done, and no block waits, and a proactive command is pending"],
  ]) {
    t.deepEqual(summaries(apdu(command, response)), expected);
    t.falsy(last(apdu(command, response))[1].failed);
  }
});

test("after a secured command, the file that was selected before it is no longer assumed", (t) => {
  const before = [ATR, SELECT_USIM, apdu("00a4000c026f07")];
  const read = apdu("00b0000009", "080910100000001020 9000");
  t.regex(summaries(...before, read)[0], /EF_IMSI/);
  t.notRegex(summaries(...before, apdu("00750400 03 8001aa", "9201"), read)[0], /EF_IMSI/);
});

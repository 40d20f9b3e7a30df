import test from "ava";
import { MobileEquipment } from "simstrap";
import { cardFor } from "#test/support/lab.js";
import { CHAINS, scriptedBsf } from "#test/support/scripted.js";
import { bytes } from "#test/support/vectors.js";

const [chain, zeroChain] = CHAINS;
const offer = (nonce, algorithm) =>
  `Digest realm="bsf.example", nonce="${nonce}", algorithm=${algorithm}, qop="auth-int"`;

async function failure(t, habits) {
  const me = new MobileEquipment(cardFor(), { bsf: (await scriptedBsf(t, habits)).url });
  t.teardown(() => me.close());
  return t.throwsAsync(me.bootstrap());
}

test("a refused RES is said to hold a zero byte only when it does", async (t) => {
  const res = bytes(zeroChain.resFlipped);
  const cut = await failure(t, { chain: zeroChain, res: res.subarray(0, res.indexOf(0)) });
  t.is(cut.code, "bsf-rejected-response");
  t.regex(cut.hint, /RES holds a zero byte, at which some servers cut it/);
  t.notRegex((await failure(t, { res: bytes("01020304") })).hint, /zero byte/);
});

test("a server that offers only AKAv2 is named as such", async (t) => {
  const { code, message } = await failure(t, { challenge: offer(chain.ub.nonce, "AKAv2-MD5") });
  t.is(code, "no-aka");
  t.regex(message, /offers AKAv2 and not AKAv1/);
});

test("a nonce in hex is the server's fault, and not the keys'", async (t) => {
  const digits = chain.rand + chain.autnStarSha1;
  for (const [nonce, fault] of [
    [digits, /hex and not base64/],
    [digits.toUpperCase(), /hex and not base64/],
    [btoa(digits), /base64 of hex text/],
  ]) {
    const { code, message } = await failure(t, { challenge: offer(nonce, "AKAv1-MD5") });
    t.is(code, "bad-challenge");
    t.regex(message, fault);
  }
});

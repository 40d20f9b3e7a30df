// TS 33.220 B.2.1.2: text enters the KDF as UTF-8 in NFKC.
import test from "ava";
import { encodeAuthenticate } from "simstrap/apdu";
import { makeNafId } from "#test/index/gba.js";
import { KEY_SCHEDULES, gbaDigestKsNaf } from "#test/index/crypto.js";
import { ksExtNaf, ksIntNaf } from "simstrap/crypto";
import { uiccAppFrom } from "#test/index/me/local-keys.js";
import {
  CHAIN,
  ascii,
  bootstrappedCard,
  derive,
  kdf,
  localKeyWith,
  nafCommand,
  writeBtid,
} from "#test/support/card.js";
import { bytes, hex } from "#test/support/vectors.js";

const [KS, RAND, NAF_ID] = ["11".repeat(32), "22".repeat(16), "6e61660100000002"];
/** "josé@x" in NFKC. */
const NORMAL = "6a6f73c3a94078";

for (const [spelling, text] of Object.entries({
  composed: "jos\u00e9@x",
  decomposed: "jose\u0301@x",
  "full-width": "\uff4aos\u00e9@x",
})) {
  test(`a ${spelling} IMPI gives the keys of its normal form`, (t) => {
    const bootstrap = { ks: bytes(KS), rand: bytes(RAND), impi: text };
    for (const [label, key] of [
      ["gba-me", ksExtNaf],
      ["gba-u", ksIntNaf],
      ["gba-digest", gbaDigestKsNaf],
    ]) {
      t.is(hex(key(bootstrap, bytes(NAF_ID))), kdf(KS, ascii(label), RAND, NORMAL, NAF_ID));
    }
    const { ksExt, ksInt } = KEY_SCHEDULES.split(bootstrap);
    t.is(hex(ksExt) + hex(ksInt), kdf(KS, ascii("gba-split"), RAND, NORMAL));
  });

  test(`${spelling} text is normalised in NAF_Id, in an application's name and for a USIM`, (t) => {
    t.is(hex(makeNafId(text, bytes("0100000002"))), `${NORMAL}0100000002`);
    t.is(hex(uiccAppFrom(text)), NORMAL);
    const { data } = encodeAuthenticate({ type: "gba-naf", nafId: bytes(NAF_ID), impi: text });
    t.is(hex(data), `de08${NAF_ID}07${NORMAL}`);
  });

  test(`a ${spelling} B-TID gives the Ks_local of its normal form`, (t) => {
    const card = bootstrappedCard();
    writeBtid(card, text);
    card.send(nafCommand(CHAIN.localKey.nafId, CHAIN.impi));
    t.is(derive(card, localKeyWith({ btid: "jos\u00e9@x" })), "9000");
  });
}

// Cards with a WIM, their makers, and the commands of WAP-260 written out as hex.
import { createHmac, createPrivateKey, sign } from "node:crypto";
import { readFileSync } from "node:fs";
import { Uicc, withWim } from "#test/index/uicc.js";
import { SUBSCRIBER, lv, pinBlock, terminalFor } from "./card.js";
import { operatorCa } from "./pki.js";

export const SELECT_WIM = "00a404000ca000000063504b43532d3135";
export const VERIFY = { general: `8020008208${pinBlock("1111")}`, signing: `8020008308${pinBlock("2222")}` };
export const PINS = { wimPin: "1111", wimSigningPin: "2222" };
export const CODE_KEY = "000102030405060708090a0b0c0d0e0f";

const withCode = (key, code) => lv(`8401${key}${code ? `8e${lv(code)}` : ""}`);
export const generate = (key, code) => `80460000${withCode(key, code)}`;
export const prove = (key, code) => `80480000${withCode(key, code)}`;
export const setKey = (key) => `802241b60781024b${key}8401${key}`;
export const signCommand = (input) => `802a9e9a${lv(input)}`;

/** A CA, which is also what `withWim` takes as `maker`. */
export async function cardMaker(name = "CN=Card maker", options = {}) {
  const ca = await operatorCa(name, options);
  const key = createPrivateKey(readFileSync(ca.files.key));
  return {
    files: ca.files,
    certificate: ca.certificate.raw,
    type: key.asymmetricKeyType,
    sign: (content) => sign("sha256", content, key),
  };
}

/** `send` fetches all of a response, however long. */
export function wimCard(options = {}, subscriber = SUBSCRIBER) {
  const card = terminalFor(withWim(new Uicc(subscriber), options));
  const send = (command) => {
    let response = card.raw(command);
    while (/61..$/.test(response))
      response = response.slice(0, -4) + card.raw(`00c00000${response.slice(-2)}`);
    return response;
  };
  return Object.assign(card, { send });
}

/** With the WIM selected, and PIN-G verified. */
export function openWim(options, subscriber) {
  const card = wimCard(options, subscriber);
  card.send(SELECT_WIM);
  card.send(VERIFY.general);
  return card;
}

/** The value of the one object that a response holds. */
export const valueOf = (response) => Buffer.from(response.replace(/^..(81..|82....|..)|9000$/g, ""), "hex");

/** By the formula of docs/reference/wim.md. */
export function codeFor(request, key = CODE_KEY) {
  const [, , serial, challenge] = request.split(":");
  const cardKey = createHmac("sha256", Buffer.from(key, "hex")).update(serial).digest();
  return createHmac("sha256", cardKey).update(challenge).digest("hex").slice(0, 32);
}

// The secure channel's keys and messages, written a second time with node:crypto, in hex.
import { match } from "node:assert";
import { createCipheriv, createDecipheriv, createHmac } from "node:crypto";
import { lv, tlv } from "#test/support/card.js";
import { bytes, hex } from "#test/support/vectors.js";

const hmac = (key, data) => createHmac("sha256", bytes(key)).update(bytes(data)).digest("hex");
const shortMac = (key, data) => hmac(key, data).slice(0, 32);

function cbc(create, key, data) {
  return hex(create("aes-128-cbc", bytes(key), new Uint8Array(16)).setAutoPadding(false).update(bytes(data)));
}

/** RFC 4493, for data whose last block has 8 bytes, as every sealed message's has. */
function cmac(key, data) {
  const double = (value) => BigInt.asUintN(128, value << 1n) ^ (value >> 127n ? 0x87n : 0n);
  const k2 = double(double(BigInt(`0x${cbc(createCipheriv, key, "00".repeat(16))}`)));
  const last = (BigInt(`0x${data.slice(-16)}8000000000000000`) ^ k2).toString(16).padStart(32, "0");
  return cbc(createCipheriv, key, data.slice(0, -16) + last).slice(-32);
}

/** The keys and MACs of a Connection SA with AES. */
export function keysOf({ ksLocal, masterId, tnonce, id, unonce }) {
  const secret = hmac(ksLocal, masterId);
  const first = hmac(secret, `${unonce}${tnonce}01`);
  const [macKey, cipherKey, integrityKey] = (first + hmac(secret, `${first}${unonce}${tnonce}02`)).match(
    /.{32}/g,
  );
  const csamac = shortMac(macKey, `${masterId}${tnonce}0404${id}${unonce}0404`);
  const sscmac = shortMac(macKey, `${id}${unonce}0404${csamac}`);
  const ends = { endMac: shortMac(macKey, id), masterEndMac: shortMac(secret, masterId) };
  return { masterId, id, cipherKey, integrityKey, csamac, sscmac, ...ends };
}

/** Sets up both SAs with the bytes of TS 102 221 tables 11.23 to 11.26. */
export function connect(card, key, cla = "00") {
  const manage = (p1, data, shape) => {
    match(card.send(`${cla}73${p1}80${lv(tlv("73", data))}`), /^62f3$/);
    const response = card.send(`${cla}73${p1}a000`);
    match(response, shape);
    return shape.exec(response).slice(1);
  };
  const labels = `83${lv(key.terminalId)}84${lv(key.terminalAppId)}85${lv(key.iccid)}86${lv(key.uiccAppId)}`;
  const [masterId] = manage("01", `870101${labels}`, /^73158701818810(.{32})9000$/);
  const tnonce = "5a".repeat(16);
  const shape = /^733a890204048b10(.{32})8c10(.{32})8f10(.{32})9000$/;
  const [id, unonce, csamac] = manage("02", `890204048810${masterId}8a10${tnonce}`, shape);
  const keys = keysOf({ ksLocal: key.ksLocal, masterId, tnonce, id, unonce });
  match(csamac, new RegExp(keys.csamac));
  return keys;
}

/** The value of tag 81. `tag` is 82 for a command and 83 for a response. */
export function seal({ cipherKey, integrityKey }, counter, tag, apdu) {
  let body = "5a".repeat(8) + counter.toString(16).padStart(16, "0") + tlv(tag, apdu);
  while (body.length % 32 !== 16) body += "00";
  return cbc(createCipheriv, cipherKey, body + cmac(integrityKey, body).slice(0, 16));
}

/** The APDU in an object 81 of fewer than 128 bytes. */
export function open({ cipherKey }, message) {
  const valueAt = (text, at) => text.slice(at + 4, at + 4 + 2 * parseInt(text.slice(at + 2, at + 4), 16));
  return valueAt(cbc(createDecipheriv, cipherKey, valueAt(message, 0)), 32);
}

// A software card and a terminal for it, in hex. Commands are spelled out here, apart from the encoders under test.
import { createHmac } from "node:crypto";
import { algorithmFor, makeVector, maskAutn } from "#test/index/crypto.js";
import { Uicc } from "#test/index/uicc.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

export const [CHAIN] = vectors("gba").chains;

export const SUBSCRIBER = {
  imsi: CHAIN.imsi,
  iccid: CHAIN.iccid,
  credentials: { algorithm: "milenage", k: bytes(CHAIN.k), opc: bytes(CHAIN.opc) },
};

export const SELECT = { usim: "00a4040c07a0000000871002", isim: "00a4040c07a0000000871004" };
export const ADM = "0020000a083838383838383838";

export const ascii = (text) => Buffer.from(text).toString("hex");
export const byte = (value) => value.toString(16).padStart(2, "0");
export const lv = (value) => byte(value.length / 2) + value;
export const pinBlock = (digits) => ascii(digits).padEnd(16, "f");

export function tlv(tag, ...parts) {
  const value = parts.join("");
  const length = value.length / 2;
  const prefix = length < 0x80 ? "" : length < 0x100 ? "81" : `82${byte(length >> 8)}`;
  return tag + prefix + byte(length & 0xff) + value;
}

/** `raw` sends one command. `send` also follows 61xx and 6Cxx. `log` has every command and response. */
export function terminalFor(uicc) {
  const card = {
    uicc,
    log: [],
    raw(command) {
      const response = hex(card.uicc.process(bytes(command)));
      card.log.push(command, response);
      return response;
    },
    send(command) {
      const response = card.raw(command);
      if (/^6c..$/.test(response)) return card.raw(command.replace(/ /g, "").slice(0, 8) + response.slice(2));
      return /^61..$/.test(response)
        ? card.raw(`${command.slice(0, 2)}c00000${response.slice(2)}`)
        : response;
    },
    /** Makes the card anew from its stored text. */
    restart() {
      card.uicc = Uicc.parse(card.uicc.serialize());
    },
    link: {
      atr: uicc.atr,
      transmit: async (command) => bytes(card.raw(hex(command))),
      reset: async () => card.uicc.reset(),
      close: async () => {},
    },
  };
  return card;
}

/** A new card, with `application` selected unless that is null. */
export function newCard({ application = "usim", subscriber, ...options } = {}) {
  const card = terminalFor(new Uicc({ ...SUBSCRIBER, ...subscriber }, options));
  if (application) card.send(SELECT[application]);
  return card;
}

export const akaCommand = (rand, autn) => `00880081${lv(lv(rand) + lv(autn))}`;
export const bootstrapCommand = (rand, autn) => `00880084${lv(`dd${lv(rand)}${lv(autn)}`)}`;
export const nafCommand = (nafId, impi) => `00880084${lv(`de${lv(nafId)}${impi ? lv(ascii(impi)) : ""}`)}`;

/** The commands that a network would send for this SQN. RAND is made from it. */
export function challenge(sqn) {
  const rand = sqn.toString(16).padStart(32, "0");
  const { autn, ik } = makeVector(algorithmFor(SUBSCRIBER.credentials), bytes(rand), sqn, bytes("8000"));
  return {
    aka: akaCommand(rand, hex(autn)),
    bootstrap: bootstrapCommand(rand, hex(maskAutn(autn, ik, "sha1"))),
  };
}

export function writeBtid(card, btid, application = "usim") {
  card.send(application === "usim" ? "00a4000c026fd6" : "00a4000c026fd5");
  return card.send(`00d60011${lv(lv(ascii(btid)) + lv(ascii("2099-01-01T00:00:00Z")))}`);
}

/** A card that holds the Ks of `chain`, and the Ks_int_NAF of its Key Center. */
export function bootstrappedCard({ chain = CHAIN, application = "usim", ...options } = {}) {
  const card = newCard({ application, ...options });
  card.send(bootstrapCommand(chain.rand, chain.autnStarSha1));
  writeBtid(card, chain.btid, application);
  card.send(nafCommand(chain.localKey.nafId, application === "usim" && chain.impi));
  return card;
}

const hmac = (key, data) => createHmac("sha256", bytes(key)).update(bytes(data)).digest("hex");

/** TS 33.220 B.2, written a second time. */
export function kdf(key, ...parameters) {
  const withLength = (value) => value + (value.length / 2).toString(16).padStart(4, "0");
  return hmac(key, `01${parameters.map(withLength).join("")}`);
}

/** The first chain's local key with some inputs changed, and its key and MAC worked out again. */
export function localKeyWith(changes) {
  const key = { btid: CHAIN.btid, ...CHAIN.localKey, ...changes };
  const inputs = [key.terminalId, key.iccid, key.terminalAppId, key.uiccAppId, key.randx, key.counterLimit];
  const ksLocal = kdf(key.ksIntNaf, ascii(key.btid), ...inputs);
  return { ...key, ksLocal, requestMac: hmac(ksLocal, key.nafId + inputs.join("")).slice(0, 32) };
}

function keyIdentifier({ nafId, terminalId, terminalAppId, uiccAppId, randx }) {
  return tlv(
    "a0",
    tlv("83", nafId),
    tlv("84", terminalId),
    tlv("85", terminalAppId),
    tlv("86", uiccAppId),
    tlv("87", randx),
  );
}

export const deriveData = (key, control = "800101") =>
  tlv("73", control, tlv("81", key.counterLimit), tlv("82", key.requestMac), keyIdentifier(key));
export const checkData = (key) => tlv("73", "800102", key ? keyIdentifier(key) : "");

/** Sends one block of odd AUTHENTICATE, and fetches the response if there is one. */
export function localKeyExchange(card, data) {
  const sw = card.send(`00898086${lv(data)}`);
  return sw === "62f3" ? card.send("0089a08600") : sw;
}

export const derive = (card, key) => localKeyExchange(card, deriveData(key)).slice(-4);
export const check = (card, key) => localKeyExchange(card, checkData(key)).slice(-4);

export const counterLimit = (masterSas, connectionSas, transactions) =>
  [masterSas, connectionSas].map((n) => n.toString(16).padStart(8, "0")).join("") +
  transactions.toString(16).padStart(16, "0");

/** A local key as `openSecureChannel` takes it. */
export function inBytes(key) {
  return Object.fromEntries(Object.entries(key).map(([name, value]) => [name, bytes(value)]));
}

/** A card from a new card's file with some fields replaced, and its USIM selected. `changes` may be a function of the file. */
export function editedCard(changes) {
  const document = JSON.parse(new Uicc(SUBSCRIBER).serialize());
  const edited = { ...document, ...(typeof changes === "function" ? changes(document) : changes) };
  const card = terminalFor(Uicc.parse(JSON.stringify(edited)));
  card.send(SELECT.usim);
  return card;
}

/** Each step is a command, and its response or a pattern for it. */
export function expect(t, send, steps) {
  for (const [command, response] of steps)
    t[response instanceof RegExp ? "regex" : "is"](send(command), response, command);
}

// Each export has one good call here. Every argument of it, and every field and item inside, is spoilt in turn.
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import test from "ava";
import * as apdu from "#dist/apdu/index.js";
import * as crypto from "#dist/crypto/index.js";
import * as main from "#dist/index.js";
import { CHAIN, SUBSCRIBER, kdf } from "#test/support/card.js";
import { scratch } from "#test/support/process.js";
import { bytes, hex } from "#test/support/vectors.js";

const { InputError, MobileEquipment, Uicc, linkTo } = main;
const EXPORTS = { ...main, ...crypto, ...apdu };

/** Where a call would go if a check let it through. */
const server = createServer((request, response) => response.writeHead(500).end()).listen(0, "127.0.0.1");
await once(server, "listening");
test.after.always(() => server.close());
const host = `127.0.0.1:${server.address().port}`;
const url = `http://${host}/`;
const path = join(scratch(), "absent");

const key = (length) => new Uint8Array(length).fill(0xab);
const nothing = () => {};
const uicc = new Uicc(SUBSCRIBER);
const link = { atr: uicc.atr, transmit: async () => bytes("9000") };
const command = { cla: 0, ins: 0xb0, p1: 0, p2: 0, data: key(1), le: 1 };
const bootstrap = { ks: key(32), rand: key(16), impi: "a@b" };
const localKeyIds = { terminalId: key(8), terminalAppId: key(8), uiccAppId: key(8), randx: key(8) };
const keyId = { nafId: key(8), ...localKeyIds };
const lengths = { resLength: 8, macLength: 8, ckLength: 16, ikLength: 16, keccakIterations: 1 };
const error = ["a-code", "a message", { hint: "a hint" }];

/** The arguments of good calls. A method with no parameters has one empty call. */
const CALLS = {
  kdf: [[key(32), 1, key(4), key(4)]],
  ksExtNaf: [[bootstrap, key(8)]],
  ksIntNaf: [[bootstrap, key(8)]],
  ksLocal: [[key(32), "a@b", { ...localKeyIds, iccid: key(10), counterLimit: key(16) }]],
  makeAuts: [[crypto.xorAlgorithm(key(16)), key(16), 32]],
  openAuts: [[crypto.xorAlgorithm(key(16)), key(16), key(14)]],
  makeNafId: [["naf.test", key(5)]],
  makeVector: [[crypto.xorAlgorithm(key(16)), key(16), 32, key(2)]],
  milenage: [[key(16), key(16), 8]],
  milenageOpc: [[key(16), key(16)]],
  tuak: [[key(16), key(32), lengths]],
  tuakTopc: [[key(16), key(32), 1]],
  xorAlgorithm: [[key(16), 8]],

  decodeAuthenticateResult: [["gba-naf", bytes(`db20${"00".repeat(32)}`)]],
  decodeCommand: [[bytes("00b00000")]],
  decodeFcp: [[bytes("620482027821")]],
  decodeLocalKeyResult: [[bytes("73038001db")]],
  decodeResponse: [[bytes("9000")]],
  decodeTlvs: [[bytes("8000")]],
  encodeAuthenticate: [
    [{ type: "gsm", rand: key(16) }],
    [{ type: "aka", rand: key(16), autn: key(16) }],
    [{ type: "gba-bootstrap", rand: key(16), autn: key(16) }],
    [{ type: "gba-naf", nafId: key(8), impi: "a@b" }],
  ],
  encodeCommand: [[command]],
  encodeLocalKeyRequest: [
    [{ type: "derive", keyId, counterLimit: key(16), mac: key(16) }, "vendor"],
    [{ type: "check", keyId }],
  ],
  encodeResponse: [[{ data: key(1), sw: 0x9000 }]],
  encodeTlv: [[0x80, key(1), [1, 2]]],
  exchange: [
    [link, command],
    [link, bytes("00b00000")],
  ],
  exchangeChained: [[link, command]],
  statusMeaning: [[0x9000]],

  SimstrapError: [error],
  InputError: [error],
  RefusedError: [error],
  UnreachableError: [error],
  writeTrace: [[`${path}.html`, [], { title: "A run" }]],
  Uicc: [
    [{ imsi: CHAIN.imsi, k: CHAIN.k, opc: key(16), msisdn: "15551230000" }],
    [
      {
        ...SUBSCRIBER,
        credentials: { algorithm: "xor", k: key(16), opc: key(16), op: key(16), ...lengths },
        ...{
          mncLength: 2,
          impi: "a@b",
          amf: key(2),
          sqn: 0,
          gba: "u",
          macHash: "sha1",
          keySchedule: "split",
        },
      },
      {
        ...{ isim: true, protocol: "t1", pin: "1234", pinEnabled: true, puk: "12345678", adm: "88888888" },
        ...{ nafSlots: 1, localKeySlots: 1, keyCenter: "a.test", gsmContext: true, habits: ["gba-off"] },
        localKeyPolicy: {
          terminalIds: [key(8)],
          applications: [{ terminalAppId: key(8), uiccAppId: key(8) }],
        },
        files: { "usim/EF_UST": key(12), "usim/EF_GBANL": [key(8)] },
        extraFiles: [
          { place: "usim", id: 0x6f99, sfi: 29, access: { read: "pin", update: "adm" }, content: key(1) },
        ],
        random: key,
      },
    ],
  ],
  "Uicc.parse": [[uicc.serialize(), "a card"]],
  "Uicc#process": [[bytes("00b00000")]],
  "Uicc#queueProactive": [
    [bytes("d009810301020082028182")],
    [{ type: "refresh", mode: "file-change", files: ["3f002fe2"], aid: key(16) }],
    [{ type: "display-text", text: "Hello", highPriority: true, waitForUser: true }],
    [{ type: "set-up-menu", title: "Lab", items: ["One"] }],
  ],
  "Uicc#reset": [[]],
  "Uicc#serialize": [[]],
  CardFiles: [
    [
      linkTo(new Uicc(SUBSCRIBER)),
      {
        app: "usim",
        pin: "1234",
        pin2: "5678",
        adm: "88888888",
        useLastPinTry: false,
        confirm: nothing,
        onWarning: nothing,
      },
    ],
  ],
  "CardFiles#list": [["isim", { scan: false, onProgress: nothing }]],
  "CardFiles#read": [["EF_DIR", 1]],
  "CardFiles#readValue": [["EF_DIR", 1]],
  "CardFiles#write": [["EF_IMPU", "sip:a@b", { record: 1, hex: false }]],
  "CardFiles#services": [[{ on: [2], off: [3] }]],
  "CardFiles#pins": [[]],
  "CardFiles#pin": [["change", { code: "pin2", value: "5678", newValue: "5678" }]],
  runAka: [
    [
      linkTo(new Uicc(SUBSCRIBER)),
      {
        ...{ rand: bytes(CHAIN.rand), autn: bytes(CHAIN.autn), servingNetwork: "001-01", supi: CHAIN.imsi },
        ...{ app: "usim", pin: "1234", useLastPinTry: false, onWarning: nothing },
      },
    ],
  ],
  linkTo: [[uicc]],
  openCard: [[path, { timeoutMs: 1000, onWarning: nothing }]],
  linkToPcsclite: [
    [
      {
        name: "a reader",
        connect: (options, done) => done(undefined, 1),
        ...{ transmit: nothing, disconnect: nothing, on: nothing, removeListener: nothing },
      },
      uicc.atr,
      { timeoutMs: 1000 },
    ],
  ],
  MobileEquipment: [
    [{ impi: "a@b", password: "secret" }],
    [
      link,
      {
        ...{ bsf: url, realm: "a", userAgent: "a", ubHeaders: [["A", "b"]], tmpi: false, timeoutMs: 1000 },
        ...{ ca: "pem", resolve: ["a.test:80:127.0.0.1"], pin: "1234", useLastPinTry: false },
        ...{ app: "usim", mode: "u", home: path, onWarning: nothing, onTrace: nothing },
      },
    ],
  ],
  "MobileEquipment#bootstrap": [[]],
  "MobileEquipment#nafKey": [["naf.test", key(5)]],
  "MobileEquipment#fetch": [
    [
      url,
      {
        ...{
          method: "PUT",
          headers: new Headers(),
          body: "a",
          redirect: "manual",
          naf: "a",
          uaProtocol: key(5),
        },
        ...{ qop: "auth", maxAuthIntBytes: 1, psk: false, cert: "pem", key: "pem", tlsVersion: "1.3" },
      },
    ],
  ],
  "MobileEquipment#localKey": [
    [
      {
        ...{ terminalId: "01", terminalApp: "a", uiccApp: "b", keyCenter: `https://${host}/`, naf: "a" },
        ...{
          uaProtocol: key(5),
          certificate: { cert: "pem", key: "pem" },
          psk: { identity: "a", key: key(16) },
        },
        ...{ dialect: "vendor", renew: true },
      },
    ],
  ],
  "MobileEquipment#forget": [[]],
  "MobileEquipment#close": [[]],
  startLab: [
    [{ config: {}, dir: path, subscribers: path, port: 0, store: "memory", only: ["hss"], faults: ["none"] }],
    [{ subscribers: [{ imsi: CHAIN.imsi, k: key(16), opc: key(16) }], onEvent: nothing }],
  ],
  nafMiddleware: [
    [
      {
        ...{
          zn: url,
          hostnames: ["naf.test"],
          modes: ["me"],
          allow2g: true,
          serviceId: 0,
          uaProtocol: key(5),
        },
        ...{
          originHost: "naf.test",
          tls: { ca: "pem", cert: "pem", key: "pem" },
          timeoutMs: 1000,
          onRefusal: nothing,
        },
      },
    ],
  ],
};

/** Marked `@internal`, so not in the shipped types. */
const INTERNAL = [
  "MobileEquipment#uaClient",
  "MobileEquipment#uaKey",
  "MobileEquipment#withGba",
  "Uicc#asOwner",
  "Uicc#takeBug",
];
const ASYNC =
  /^(exchange|writeTrace|runAka|openCard|linkToPcsclite|startLab|nafMiddleware|MobileEquipment#|CardFiles#|Uicc#queueProactive)/;

const isClass = (value) => /^class\b/.test(Function.prototype.toString.call(value));

/** The names of the methods of `holder`, with those that it inherits from our own classes. */
function methodsOf(holder) {
  if ([Object.prototype, Function.prototype, Error, Error.prototype].includes(holder)) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(holder))
    .filter(([name, { value }]) => name !== "constructor" && typeof value === "function")
    .map(([name]) => name);
  return [...own, ...methodsOf(Object.getPrototypeOf(holder))];
}

/** Everything that can be called, by its name in CALLS. */
const CALLABLE = new Map(
  Object.entries(EXPORTS).flatMap(([name, value]) => {
    if (typeof value !== "function") return [];
    if (!isClass(value)) return [[name, value]];
    const make = (...given) => new value(...given);
    return [
      [name, make],
      ...methodsOf(value).map((method) => [`${name}.${method}`, (...given) => value[method](...given)]),
      ...methodsOf(value.prototype).map((method) => [
        `${name}#${method}`,
        (...given) => make(...CALLS[name].at(-1))[method](...given),
      ]),
    ];
  }),
);

/** What a JavaScript program might pass in place of `value`. */
function mistakesFor(value, takesHex) {
  if (value instanceof Uint8Array)
    return [takesHex ? `${hex(value)}g` : hex(value), value.length, new Uint16Array(0).buffer];
  if (typeof value === "string") return [7, {}];
  if (typeof value === "number") return [String(value), NaN, BigInt(value)];
  if (typeof value === "boolean") return ["false", 0];
  if (value?.[0]?.imsi) return [7, value[0]];
  return typeof value === "function" || Array.isArray(value) ? ["text", {}] : [7, true];
}

/** Copies of an array or a plain object, each with one part wrong, and the path to that part. */
function* spoilt(whole) {
  if (!Array.isArray(whole) && Object.getPrototypeOf(whole) !== Object.prototype) return;
  for (const [name, part] of Object.entries(whole)) {
    const put = (wrong) => Object.assign(Array.isArray(whole) ? [...whole] : { ...whole }, { [name]: wrong });
    for (const wrong of mistakesFor(part, /^(k|opc?|amf)$/.test(name))) yield [[name], put(wrong)];
    for (const [path, wrong] of spoilt(part)) yield [[name, ...path], put(wrong)];
  }
}

test("the table has every exported function, class and method", (t) => {
  t.deepEqual([...CALLABLE.keys()].sort(), [...Object.keys(CALLS), ...INTERNAL].sort());
  t.deepEqual(
    Object.keys(EXPORTS).filter((name) => !CALLABLE.has(name)),
    ["SW"],
  );
});

for (const [name, calls] of Object.entries(CALLS).filter(([, [first]]) => first.length > 0)) {
  test(`${name} refuses each argument of a wrong type, and names it without quoting it`, async (t) => {
    for (const [path, given] of calls.flatMap((good) => [...spoilt(good)])) {
      const call = () => CALLABLE.get(name)(...given);
      const where = `argument ${path.join(".")}`;
      const { message } = ASYNC.test(name)
        ? await t.throwsAsync(call(), { instanceOf: InputError }, where)
        : t.throws(call, { instanceOf: InputError }, where);
      t.true(message.includes(path.findLast((step) => !/^\d+$/.test(step)) ?? ""), `${where}: ${message}`);
      t.notRegex(message, /abab|1234/);
    }
  });
}

// These would go on to a file, a card, a server or a terminal.
const NOT_RUN = /^(openCard|startLab|nafMiddleware|MobileEquipment#|CardFiles#|Uicc#queueProactive)/;

test("the good calls are accepted", async (t) => {
  for (const [name, calls] of Object.entries(CALLS).filter(([name]) => !NOT_RUN.test(name))) {
    for (const good of calls)
      await t.notThrowsAsync(async () => void (await CALLABLE.get(name)(...good)), name);
  }
});

test("what an algorithm set or a link returns checks its arguments too", async (t) => {
  const wrong = { instanceOf: InputError };
  for (const algorithm of [
    crypto.milenage(key(16), key(16)),
    crypto.tuak(key(16), key(32)),
    crypto.xorAlgorithm(key(16)),
  ]) {
    t.throws(() => algorithm("0123456789abcdef"), wrong);
    for (const mac of ["macA", "macS"]) {
      t.throws(() => algorithm(key(16))[mac](32, key(2)), wrong);
      t.throws(() => algorithm(key(16))[mac](key(5), key(2)), wrong);
      t.throws(() => algorithm(key(16))[mac](key(6), "80"), wrong);
    }
  }
  await t.throwsAsync(linkTo(uicc).transmit("00b00000"), wrong);
});

test("a link that answers in hex is refused", async (t) => {
  const inHex = { transmit: async () => "9000" };
  await t.throwsAsync(apdu.exchange(inHex, command), { instanceOf: InputError });
  await t.throwsAsync(new MobileEquipment(inHex, { bsf: url }).bootstrap(), { instanceOf: InputError });
});

test("a number that does not fit its field is refused, and not cut short", (t) => {
  const algorithm = crypto.xorAlgorithm(key(16));
  for (const call of [
    () => crypto.makeVector(algorithm, key(16), 2 ** 48, key(2)),
    () => crypto.makeVector(algorithm, key(16), -1, key(2)),
    () => crypto.makeVector(algorithm, key(16), 32, key(3)),
    () => crypto.kdf(key(32), 0x100),
    () => apdu.encodeCommand({ ...command, p1: 0x100 }),
    () => apdu.encodeCommand({ ...command, le: 1.5 }),
    () => apdu.encodeResponse({ data: key(0), sw: 0x10000 }),
    () => apdu.encodeTlv(0x80, [0x100]),
  ]) {
    t.throws(call, { instanceOf: InputError });
  }
});

test("null options, a file's bytes and another realm's bytes are taken for what they mean", (t) => {
  t.is(new Uicc({ ...SUBSCRIBER, impi: null }, { pin: null }).serialize(), uicc.serialize());
  const parsed = Uicc.parse(Buffer.from(uicc.serialize()));
  t.true(parsed instanceof Uicc);
  t.is(parsed.serialize(), uicc.serialize());
  const foreign = runInNewContext("Uint8Array").from(bytes(CHAIN.k));
  t.is(hex(crypto.kdf(foreign, 1, foreign)), kdf(CHAIN.k, CHAIN.k));
});

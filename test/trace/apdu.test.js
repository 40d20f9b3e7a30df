import test from "ava";
import { INS } from "#test/index/apdu.js";
import { fc, holds } from "#test/support/property.js";
import { hex } from "#test/support/vectors.js";
import {
  AKA,
  AKA_ANSWER,
  ATR,
  AUTN,
  BTID,
  CK,
  IK,
  NAF_KEY,
  RAND,
  RES,
  SELECT_USIM,
  apdu,
  ascii,
  decodeAll,
  fieldValues,
} from "./support.js";

const last = (events, showSecrets) => decodeAll(events, showSecrets).at(-1).steps;
const summaries = (steps) => steps.map(({ summary }) => summary);
const IMSI = "080910100000001020";
const READ_6F07 = [apdu("00a4000c 02 6f07"), apdu("00b00000 09", `${IMSI} 9000`)];

test("6F07 is the IMSI in a USIM and the service table in an ISIM, channel by channel", (t) => {
  const opening = [ATR, SELECT_USIM, apdu("00700000 01", "01 9000"), apdu("01a4040c 07 a0000000871004")];
  const onIsim = [...opening, apdu("01a4000c 02 6f07"), READ_6F07[0], apdu("01b00000 01", "0a 9000")];
  t.deepEqual(summaries(last(onIsim)), ["EF_IST (channel 1)", "GBA on, local keys on"]);
  t.deepEqual(summaries(last([...onIsim, READ_6F07[1]])), ["EF_IMSI", "001010000000102"]);
});

test("files are found by path, by 7FFF, by SFI and from a parent", (t) => {
  const name = (...commands) =>
    last([ATR, SELECT_USIM, ...commands.map((command) => apdu(command))])[0].summary;
  t.is(name("00a4080c 02 2fe2"), "EF_ICCID");
  t.is(name("00a4000c 02 3f00", "00a4080c 06 7fff5f3b4f20"), "EF_Kc");
  t.is(name("00a4000c 02 5f3b", "00a4000c 02 5fc0", "00b08500 00"), "EF_5GAUTHKEYS");
  t.is(name("00a4000c 02 5f3b", "00a4030c", "00b08700 09", "00b00002 01"), "EF_IMSI, offset 2");
  t.is(name("00a4000c", "00b202f4 20"), "EF_DIR, record 2");
});

test("a SELECT that fails changes nothing, and a reset returns to the MF", (t) => {
  const [select, read] = READ_6F07;
  t.is(last([SELECT_USIM, select, apdu("00a4000c 02 6f08", "6a82"), read])[0].summary, "EF_IMSI");
  t.is(last([SELECT_USIM, ATR, select, read])[0].summary, "6f07");
});

test("an FCP that comes by GET RESPONSE, after 6Cxx, is joined to its SELECT", (t) => {
  // EF_GBANL of a sysmoISIM-SJA5.
  const fcp = "6221 82054221008002 83026fda a506d00120d2010f 8a0105 8b036f0603 80020100 8800";
  const steps = last([
    SELECT_USIM,
    apdu("00a40004 02 6fda", "6123"),
    apdu("00c00000 00", "6c23"),
    apdu("00c00000 23", `${fcp} 9000`),
  ]);
  t.deepEqual(summaries(steps), ["for SELECT", "FCP: 2 records of 128 bytes"]);
  t.is(fieldValues(steps[1])["access rules"], "record 3 of 6f06");
});

test("the B-TID and lifetime that the ME writes into EF_GBABP are decoded", (t) => {
  const data = `24${ascii(BTID)} 14${ascii("2024-01-01T00:00:00Z")}`;
  const [write] = last([SELECT_USIM, apdu("00a4000c 02 6fd6"), apdu(`00d60011 3a ${data}`)]);
  t.deepEqual(fieldValues(write), { "B-TID": BTID, lifetime: "2024-01-01T00:00:00Z" });
});

test("a single APDU is decoded with no context", (t) => {
  const [bootstrap, answer] = last([apdu(`00880084 23 dd10${RAND}10${AUTN}`, `db08${RES} 9000`)], true);
  t.is(bootstrap.summary, "GBA_U bootstrap");
  t.like(fieldValues(bootstrap), {
    RAND,
    "SQN xor AK": "55f328b43577",
    AMF: "b9b9",
    MAC: "4a9ffac354dfafb3",
  });
  t.deepEqual(fieldValues(answer), { RES });
  t.is(last([apdu("00a40004 02 6f07", "")])[0].summary, "6f07 (EF_IMSI in ADF_USIM, or EF_IST in ADF_ISIM)");
});

test("a NAF derivation shows its NAF_Id, and its answer only its tag and length", (t) => {
  const [command, answer] = last([
    apdu(`00880084 15 de 0f${ascii("kc.example")}0100000002 03${ascii("a@b")}`, `db20${NAF_KEY}9000`),
  ]);
  t.deepEqual(fieldValues(command), { NAF: "kc.example", "Ua protocol": "0100000002", IMPI: "a@b" });
  t.deepEqual(fieldValues(answer), { Ks_ext_NAF: "(hidden)" });
  t.deepEqual(answer.wire, [`db20${"*".repeat(64)} 9000`]);
});

test("AUTS is no secret, and a refusal is marked and explained", (t) => {
  const auts = "0102030405060708090a0b0c0d0e";
  t.deepEqual(last([apdu(AKA, `dc0e${auts}9000`)])[1].wire, [`dc0e${auts} 9000`]);
  t.like(last([apdu(AKA, "9862")])[1], { title: "9862", summary: "wrong MAC", failed: true });
  t.like(last([apdu("00200001", "63c3")])[1], { summary: "3 tries left", failed: false });
});

const DERIVATION = `736a 800101 811000000001000000020000000000000003 82107df0b11f231a45a6dfdd9d0b9b8281c3
  a041 830f6b632e6578616d706c650100000002 84084a09512430325701 8508706c6174666f726d
  8608706c6174666f726d 8710000102030405060708090a0b0c0d0e0f`.replace(/\s/g, "");

test("the blocks of a local key derivation are joined, in both directions and when one is sent again", (t) => {
  const mac = "30a394a756e2247f985ecf035402369f";
  const sending = [
    apdu(`00898086 20 ${DERIVATION.slice(0, 64)}`, "63f1"),
    apdu(`00890086 4b ${"00".repeat(75)}`, "63f1"),
    apdu(`00894086 4c ${DERIVATION.slice(64)}`, "62f3"),
  ];
  const [command, ready] = last(sending);
  t.is(command.summary, "Ks_local derivation");
  t.like(fieldValues(command), {
    NAF: "kc.example",
    Terminal_ID: "4a09512430325701",
    UICC_appli_ID: '"platform"',
  });
  t.regex(fieldValues(command)["Counter Limit"], /Master SAs 1, Connection SAs 2, transactions 3/);
  t.false(ready.failed);
  const fetching = [
    apdu("0089a086 00", "6c07"),
    apdu("0089a086 07", "73158001db8210 62f1"),
    apdu("00892086 10", `${mac}9000`),
  ];
  t.deepEqual(fieldValues(last([...sending, ...fetching])[1]), { MAC: mac });
});

test("MANAGE SECURE CHANNEL is decoded by its procedure and its tags", (t) => {
  const [command] = last([apdu(`00730280 2a 7328 89020404 8810${RAND} 8a10${AUTN}`, "62f3")]);
  t.is(command.summary, "Connection SA");
  t.deepEqual(fieldValues(command), { algorithms: "0404", MSA_ID: RAND, Tnonce: AUTN });
});

test("property: keys that come in any pieces are decoded whole, and no piece shows a byte", async (t) => {
  const cuts = fc.uniqueArray(fc.integer({ min: 1, max: AKA_ANSWER.length / 2 - 1 }), { minLength: 1 });
  await holds(
    t,
    fc.property(cuts, (places) => {
      const edges = [0, ...places.toSorted((a, b) => a - b), AKA_ANSWER.length / 2];
      const pieces = edges.slice(1).map((end, i) => AKA_ANSWER.slice(edges[i] * 2, end * 2));
      const size = (piece) => hex([piece.length / 2]);
      const fetches = pieces.map((piece, i) =>
        apdu(`00c00000${size(piece)}`, piece + (pieces[i + 1] ? `61${size(pieces[i + 1])}` : "9000")),
      );
      const events = [apdu(AKA, `61${size(pieces[0])}`), ...fetches];
      t.deepEqual(fieldValues(last(events, true)[1]), { RES, CK, IK });
      for (const { event } of decodeAll(events)) t.regex(event.response.hex, /^\**[0-9a-f]{4}$/);
    }),
    30,
  );
});

test("property: any APDUs in any order are decoded, and masking only replaces bytes with stars", async (t) => {
  const byte = fc.nat(255);
  const header = fc.tuple(
    fc.oneof(fc.constantFrom(0, 0, 1, 0x80, 0xa0), byte),
    fc.oneof(fc.constantFrom(...Object.values(INS)), byte),
    fc.oneof(fc.constantFrom(0, 3, 4, 8, 0x80, 0xa0, 0x20), byte),
    fc.oneof(fc.constantFrom(0, 4, 0x81, 0x84, 0x86), byte),
  );
  const data = fc.uint8Array({ maxLength: 40 });
  const wellFormed = fc
    .tuple(header, data)
    .map(([start, body]) => Uint8Array.of(...start, body.length, ...body));
  const answer = fc
    .tuple(data, fc.constantFrom("9000", "6110", "62f3", "63f1", "6c05", ""))
    .map(([body, sw]) => hex(body) + sw);
  const exchange = fc.tuple(fc.oneof(wellFormed, wellFormed, data), answer);
  await holds(
    t,
    fc.property(fc.array(exchange, { maxLength: 12 }), (exchanges) => {
      const entries = decodeAll([
        SELECT_USIM,
        ...exchanges.map(([command, response]) => apdu(hex(command), response)),
      ]);
      return exchanges.every(([command, response], i) => {
        const { event } = entries[i + 1];
        const fits = (shown, original) => new RegExp(`^${shown.hex.replaceAll("*", ".")}$`).test(original);
        return fits(event.command, hex(command)) && fits(event.response, response);
      });
    }),
  );
});

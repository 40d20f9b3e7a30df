import test from "ava";
import { InputError } from "#test/index/core.js";
import { TEMPLATES } from "#test/index/profiles.js";
import { fc, holds } from "#test/support/property.js";
import { KEYS, imported } from "#test/support/profiles.js";
import { ELEMENTS, aka, commands, der, element, saip } from "#test/support/saip.js";
import { A, ICCID } from "#test/support/subscriber-files.js";
import { hex, vectors } from "#test/support/vectors.js";

// TS 35.207, test set 1.
const RAND = "23553cbe9637a89d218ae64dae47bf35";
const AUTHENTICATE = `0088008122 10 ${RAND} 10 55f328b43577 b9b9 4a9ffac354dfafb3`;
const milenage = (...more) => ["800101 810100", der("82", A.k), der("83", A.opc), ...more];
const withSqn = (parameters, seqs) =>
  element("a4", der("a1", der("a1", ...parameters)), der("a5", ...seqs.map((seq) => der("04", seq))));
/** One below the SEQ of that set's SQN. */
const NEAR = new Array(32).fill("07fcdda685af");

test("a package gives a card with its identity and keys, in DER, hex or Base64", async (t) => {
  const whole = Buffer.from(saip({ aka: withSqn(milenage(), NEAR) }));
  for (const source of [whole, `${hex(whole)}\n`, whole.toString("base64").replace(/.{64}/g, "$&\r\n")]) {
    const { document, send } = await imported(source);
    t.like(document, { imsi: A.imsi, iccid: ICCID, sqn: "ff9bb4d0b5ff" });
    t.regex(send(AUTHENTICATE), /^db08a54211d5e3ba50bf/);
  }
});

test("a file is its descriptor over its template's row, filled from the current position", async (t) => {
  const { files, extraFiles } = (await imported(saip())).document;
  t.deepEqual(files["usim/EF_SMSP"], ["ffaaffff", "ffbbffff"]);
  t.is(files["usim/EF_UST"], `9e6b${"ff".repeat(12)}`);
  t.is(files["usim/EF_LOCI"], "ffffffffffffff0000ff01");
  t.is(files["usim/EF_Keys"], `07${"ff".repeat(32)}`);
  t.deepEqual(files["usim/EF_ACM"], ["000000", "000000"]);
  t.regex(files["usim/EF_EHPLMN"], /^00f110(ff)+$/);
  t.is(files["mf/EF_ICCID"], "989400000000001032f6");
  t.like(extraFiles, {
    "usim/EF_IMSI": { sfi: 7, security: "8b036f0602" },
    "usim/EF_ACM": { structure: "cyclic" },
  });
  t.deepEqual([files["usim/EF_FDN"], files["usim/EF_LI"]], [undefined, undefined]);
});

test("generic commands make directories, links, deactivated files and BER-TLV files", async (t) => {
  const { send, document } = await imported(saip());
  t.is(send("0020000a08 0102030405060708"), "9000");
  t.is(send("00d6870001 07"), "9000");
  t.is(send("00a4080c04 7f666f07"), "9000");
  t.is(send("00b0000009"), "0709101089674523019000");
  t.is(send("00a4000c02 6f01"), "6283");
  t.like(document.files, { "mf/7f66/6f01": "0100000000", "mf/7f66/6f02": ["8002abcd", "8100"] });
});

test("the package's access rules and codes hold, and the user's codes come first", async (t) => {
  const { send, document } = await imported(saip());
  t.deepEqual([send("00a4090c04 5fd04f01"), send("00b0000004")], ["9000", "6982"]);
  t.deepEqual(
    [send("0020000a"), send("002c0001"), send("0020008108 39393939ffffffff")],
    ["63c2", "63c5", "9000"],
  );
  t.like(document, {
    pinEnabled: false,
    pin: { value: "0042" },
    otherPins: { "usim/81": { mayDisable: false } },
  });
  t.is((await imported(saip(), { enablePin: true })).send("00b0870009"), "6982");
  const own = await imported(saip(), { card: { pin: "7777", pin2: "8888" } });
  t.like(own.document, {
    pinEnabled: true,
    pin: { value: "7777" },
    otherPins: { "usim/81": { value: "8888" } },
  });
  t.is((await imported(saip(), { withCodes: false })).document.pin.value, "1234");
});

test("what a card cannot use is listed, and the rest is imported", async (t) => {
  const { warnings } = await imported(
    saip({ applet: ELEMENTS.applet + commands("80027fc0", der("62", "82024121 83026f01 800101")) }),
  );
  t.regex(warnings, /cannot use them: the CSIM, applets/);
  t.regex(warnings, /directory is not on the card: 6f01/);
  const odd = saip({ aka: aka("800107 810100") });
  await t.throwsAsync(imported(odd), { code: "keys-missing" });
  t.regex((await imported(odd, KEYS)).warnings, /algorithm with the number: 7/);
});

test("a package's own Milenage constants reach the card", async (t) => {
  const { r, c, res, ak, macA } = vectors("milenage-constants").cases.at(-1);
  const { send } = await imported(saip({ aka: withSqn(milenage(der("84", hex(r)), der("85", ...c)), NEAR) }));
  const concealed = (0xff9bb4d0b607n ^ BigInt(`0x${ak}`)).toString(16).padStart(12, "0");
  t.true(send(`0088008122 10 ${RAND} 10 ${concealed} b9b9 ${macA}`).startsWith(`db08${res}`));
});

test("gba u adds the services and files of GBA_U and local keys, and keeps the other services", async (t) => {
  const { files } = (await imported(saip(), { gba: "me" })).document;
  t.is(files["usim/EF_UST"], "9e6bfffffffffffff7f7ffffffff");
  const added = (await imported(saip(), { gba: "u", card: { nafSlots: 3 } })).document.files;
  t.deepEqual(
    [added["usim/EF_GBABP"].length, added["usim/EF_GBANL"].length, added["usim/EF_NAFKCA"].length],
    [510, 3, 2],
  );
});

test("a damaged or oversized package is refused with its cause", async (t) => {
  const file = (size, ...steps) => der("62", "82024121 83026f09", der("80", size)) + steps.join("");
  const refusals = [
    [saip().subarray(0, 300), "bad-profile", /element 3, at byte 288: it is cut short/],
    [saip({ end: undefined }), "bad-profile", /no end element/],
    [saip({ end: ELEMENTS.end + ELEMENTS.header }), "bad-profile", /second package/],
    [
      saip({ generic: commands(file("02", der("81", "010203"))) }),
      "bad-profile",
      /file 6f09: .* past its size of 2/,
    ],
    [saip({ aka: aka("800101 810100", der("82", "00")) }), "bad-profile", /its key has 1 bytes/],
    [saip({ generic: commands(file("7fffffff")) }), "over-limit", /content of the profile's files/],
    [Buffer.concat([saip(), Buffer.alloc(4 << 20)]), "over-limit", /4 MiB/],
    [Buffer.from("bf3600", "hex"), "bad-profile", /bound profile package/],
    ["value1 ProfileElement ::= header : {", "bad-profile", /text notation/],
  ];
  for (const [source, code, message] of refusals) await t.throwsAsync(imported(source), { code, message });
});

test("property: a package with changed bytes gives a card or a typed error", (t) => {
  const whole = saip();
  const changes = fc.array(fc.tuple(fc.integer({ min: 4, max: whole.length - 1 }), fc.nat(255)), {
    minLength: 1,
    maxLength: 4,
  });
  return holds(
    t,
    fc.asyncProperty(changes, fc.constantFrom(undefined, "u"), async (list, gba) => {
      const changed = whole.slice();
      for (const [at, byte] of list) changed[at] = byte;
      try {
        await imported(changed, { gba });
      } catch (error) {
        if (!(error instanceof InputError) || error.code === "bad-card-file") throw error;
      }
    }),
  );
});

test("no two files of a template have one identifier in one directory", (t) => {
  for (const { rows } of Object.values(TEMPLATES)) {
    let directory;
    const places = rows.map(([field, id, structure]) =>
      structure === "df" ? (directory = field) : `${directory}/${id}`,
    );
    t.deepEqual(places, [...new Set(places)]);
  }
});

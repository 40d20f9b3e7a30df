import test from "ava";
import { milenage } from "simstrap/crypto";
import { algorithmFor, parseMilenageC, parseMilenageR } from "#test/index/crypto.js";
import { fitChallenge, verifiesIf } from "#test/index/diagnose.js";
import { parseSubscribers } from "#test/index/subscribers.js";
import { Uicc } from "#test/index/uicc.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const { cases, ...inputs } = vectors("milenage-constants");
const [k, opc, rand, sqn, amf] = ["k", "opc", "rand", "sqn", "amf"].map((name) => bytes(inputs[name]));
const constantsOf = ({ r, c }) => ({ milenageR: r, milenageC: c.map(bytes) });
const OWN = { algorithm: "milenage", k, opc, ...constantsOf(cases.at(-1)) };

for (const known of cases) {
  test(`Milenage gives another program's values: ${known.name}`, (t) => {
    const out = milenage(k, opc, 8, constantsOf(known))(rand);
    const values = { ...out, macA: out.macA(sqn, amf), macS: out.macS(sqn, amf), akStar: out.akStar() };
    t.like(known, Object.fromEntries(Object.entries(values).map(([name, value]) => [name, hex(value)])));
  });
}

test("constants that are malformed, repeated or for another algorithm are refused", (t) => {
  const code = "bad-milenage-constants";
  for (const text of ["1,2,3,4", "1,2,3,4,128", "1,2,3,4,x"]) t.throws(() => parseMilenageR(text), { code });
  t.throws(() => parseMilenageC("00,01,02,04,08"), { code });
  t.throws(() => milenage(k, opc, 8, { milenageC: new Array(5).fill(k) }), {
    code,
    message: /r1 and c1 equal its r4 and c4/,
  });
  t.throws(() => algorithmFor({ ...OWN, algorithm: "xor" }), { code });
  t.deepEqual(parseMilenageC(cases[3].c.join("")).map(hex), cases[3].c);
});

test("a card file keeps the constants", (t) => {
  const text = new Uicc({ imsi: "001010000000001", credentials: OWN }).serialize();
  t.like(JSON.parse(Uicc.parse(text).serialize()).credentials, {
    milenageR: cases[4].r,
    milenageC: cases[4].c,
  });
});

test("the diagnosis finds an HSS that has the standard constants", (t) => {
  // TS 35.207, test set 1.
  const { differences } = fitChallenge(
    OWN,
    { rand, autn: bytes("55f328b43577 b9b9 4a9ffac354dfafb3") },
    "this card's",
  );
  t.is(
    verifiesIf(differences),
    "it verifies if Milenage has the standard r and c. The HSS probably lacks the operator's own constants.",
  );
});

test("a subscriber file gives the constants in its columns, or an option does for every row", async (t) => {
  const { r, c, res } = cases.at(-1);
  const keys = `001010000000001,${inputs.k},${inputs.opc}`;
  const resOf = async (...given) =>
    hex(algorithmFor((await parseSubscribers(...given)).subscribers[0].credentials)(rand).res);
  const table = `imsi,k,opc,milenage_r,milenage_c\n${keys},${r.join(" ")},${c.join(" ")}\n`;
  t.is(await resOf(table, "f"), res);
  t.is(await resOf(`imsi,k,opc\n${keys}\n`, "f", constantsOf({ r, c })), res);
  await t.throwsAsync(parseSubscribers(`${table}${keys},,\n`, "f"), { message: /with other keys/ });
  await t.throwsAsync(parseSubscribers(table.replace("5 33", "5"), "f"), {
    message: /column milenage_r: .*five numbers/,
  });
});

import { keccakP } from "@noble/hashes/sha3.js";
import test from "ava";
import { gsmKc, gsmSres, makeAuts, makeVector, openAutn, openAuts } from "#dist/crypto/aka.js";
import { withOpc } from "#dist/crypto/credentials.js";
import { milenage, milenageOpc } from "#dist/crypto/milenage.js";
import { tuak, tuakTopc } from "#dist/crypto/tuak.js";
import { xorAlgorithm } from "#dist/crypto/xor.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

function assertFunctions(t, algorithm, set) {
  const outputs = algorithm(bytes(set.rand));
  const [sqn, amf] = [bytes(set.sqn), bytes(set.amf)];
  t.like(set, {
    f1: hex(outputs.macA(sqn, amf)),
    f1star: hex(outputs.macS(sqn, amf)),
    f2: hex(outputs.res),
    f3: hex(outputs.ck),
    f4: hex(outputs.ik),
    f5: hex(outputs.ak),
    f5star: hex(outputs.akStar()),
  });
}

for (const set of vectors("milenage").sets) {
  test(`Milenage reproduces TS 35.208 set ${set.set}`, (t) => {
    t.is(hex(milenageOpc(bytes(set.k), bytes(set.op))), set.opc);
    assertFunctions(t, milenage(bytes(set.k), bytes(set.opc)), set);
  });
}

for (const set of vectors("tuak").sets) {
  test(`TUAK reproduces TS 35.233 set ${set.set}`, (t) => {
    const { keccakIterations } = set;
    const lengths = Object.fromEntries(
      ["res", "mac", "ck", "ik"].map((n) => [`${n}Length`, set[`${n}Bits`] / 8]),
    );
    t.is(hex(tuakTopc(bytes(set.k), bytes(set.top), keccakIterations)), set.topc);
    assertFunctions(t, tuak(bytes(set.k), bytes(set.topc), { ...lengths, keccakIterations }), set);
  });
}

test("the Keccak permutation under TUAK reproduces TS 35.232", (t) => {
  for (const set of vectors("tuak").keccak) {
    const state = bytes(set.in);
    keccakP(new Uint32Array(state.buffer));
    t.is(hex(state), set.out);
  }
});

test("the conversion to SRES and Kc reproduces TS 55.205", (t) => {
  for (const set of vectors("gsm-milenage").sets) {
    const { res, ck, ik } = milenage(bytes(set.ki), bytes(set.opc))(bytes(set.rand));
    t.like(set, { sres1: hex(gsmSres(res)), sres2: hex(res).slice(0, 8), kc: hex(gsmKc(ck, ik)) });
  }
});

for (const set of vectors("xor").sets) {
  test(`the XOR algorithm agrees with ${set.id}`, (t) => {
    const algorithm = xorAlgorithm(bytes(set.k), set.resBits / 8);
    const { xres, ck, ik, autn } = makeVector(
      algorithm,
      bytes(set.rand),
      parseInt(set.sqn, 16),
      bytes(set.amf),
    );
    const { ak } = algorithm(bytes(set.rand));
    const ours = { res: xres, ck, ik, autn, ak, mac: autn.slice(8), sres: gsmSres(xres), kc: gsmKc(ck, ik) };
    for (const name of Object.keys(ours).filter((key) => key in set)) t.is(hex(ours[name]), set[name], name);
  });
}

for (const set of vectors("auts").sets) {
  test(`the AUTS of ${set.id} opens and is made again, and a changed one does not open`, (t) => {
    const outputs = milenage(bytes(set.k), bytes(set.opc))(bytes(set.rand));
    const sqnMs = openAuts(outputs, bytes(set.auts));
    if (set.sqnMs) t.is(sqnMs, parseInt(set.sqnMs, 16));
    t.is(hex(makeAuts(outputs, sqnMs)), set.auts);
    t.is(openAuts(outputs, bytes(`ff${set.auts.slice(2)}`)), undefined);
  });
}

test("an SQN above 2^32 goes through AUTN whole", (t) => {
  const [set] = vectors("milenage").sets;
  const algorithm = milenage(bytes(set.k), bytes(set.opc));
  const { autn } = makeVector(algorithm, bytes(set.rand), 0xff9bb4d0b607, bytes(set.amf));
  t.is(hex(autn), "55f328b43577b9b94a9ffac354dfafb3");
  t.like(openAutn(algorithm(bytes(set.rand)), autn), { sqn: 0xff9bb4d0b607, authentic: true });
  t.false(openAutn(algorithm(bytes(set.rand)), autn.slice(0, 15)).authentic);
});

test("OP gives OPc, and the two must agree when both are given", (t) => {
  const keys = {
    algorithm: "milenage",
    k: bytes("8baf473f2f8fd09487cccbd7097c6862"),
    op: bytes("11".repeat(16)),
  };
  t.is(hex(withOpc(keys).opc), "8e27b6af0e692e750f32667a3b14605d");
  t.throws(() => withOpc({ ...keys, opc: keys.op }), { code: "op-opc-disagree" });
  t.throws(() => withOpc({ ...keys, op: undefined }), { code: "opc-missing" });
  t.throws(() => milenage(keys.k.slice(1), keys.op), { message: "K has 15 bytes, and needs 16" });
});

// The known answers are the cases of `simstrap conform vectors`: see test/conformance/vectors.test.js.
import test from "ava";
import { makeVector, milenage, openAutn, openAuts, withOpc } from "#test/index/crypto.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

test("a changed AUTS does not open", (t) => {
  for (const set of vectors("auts").sets) {
    const outputs = milenage(bytes(set.k), bytes(set.opc))(bytes(set.rand));
    t.is(openAuts(outputs, bytes(`ff${set.auts.slice(2)}`)), undefined);
  }
});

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

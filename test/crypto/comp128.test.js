import test from "ava";
import * as comp128 from "#dist/crypto/comp128.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

for (const version of ["v1", "v2", "v3"]) {
  test(`COMP128${version} gives libosmocore's answers`, (t) => {
    for (const { ki, rand, ...expected } of vectors("comp128")[version]) {
      const { sres, kc } = comp128[`comp128${version}`](bytes(ki), bytes(rand));
      t.deepEqual({ sres: hex(sres), kc: hex(kc) }, expected);
    }
  });
}

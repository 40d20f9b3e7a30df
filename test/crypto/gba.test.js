import test from "ava";
import { UA, makeBtid, makeNafId } from "#dist/core/naf-id.js";
import { makeVector } from "#dist/crypto/aka.js";
import { flipRes, ksExtNaf, ksIntNaf, maskAutn, tmpiFromKey } from "#dist/crypto/gba.js";
import { milenage } from "#dist/crypto/milenage.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";

const { ksNaf, chains } = vectors("gba");

test("Ks_NAF agrees with two other implementations", (t) => {
  for (const set of ksNaf) {
    t.is(
      hex(ksExtNaf({ ks: bytes(set.ks), rand: bytes(set.rand), impi: set.impi }, bytes(set.nafId))),
      set.ksNaf,
    );
  }
});

for (const chain of chains) {
  test(`the GBA_U chain ${chain.id} is reproduced from K to the TMPI`, (t) => {
    const rand = bytes(chain.rand);
    const algorithm = milenage(bytes(chain.k), bytes(chain.opc));
    const { autn, xres, ck, ik } = makeVector(algorithm, rand, parseInt(chain.sqn, 16), bytes(chain.amf));
    const bootstrap = { ks: bytes(hex(ck) + hex(ik)), rand, impi: chain.impi };
    t.like(chain, {
      autn: hex(autn),
      autnStarSha1: hex(maskAutn(autn, ik, "sha1")),
      autnStarSha256: hex(maskAutn(autn, ik, "sha256")),
      resFlipped: hex(flipRes(xres)),
      btid: makeBtid(rand, "bsf.example"),
      ksExtNaf: hex(ksExtNaf(bootstrap, bytes(chain.nafId))),
      ksIntNaf: hex(ksIntNaf(bootstrap, bytes(chain.nafId))),
      tmpi: tmpiFromKey(ksExtNaf(bootstrap, makeNafId("bsf.example", UA.tmpi))),
    });
  });
}

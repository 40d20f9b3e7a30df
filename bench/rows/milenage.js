// Like osmo_auth_gen_vec, each vector starts from K, and includes GSM's SRES and Kc.
import { hex } from "#dist/core/bytes.js";
import { gsmKc, gsmSres, makeVector } from "#dist/crypto/aka.js";
import { algorithmFor } from "#dist/crypto/credentials.js";
import { subscriber } from "#test/support/lab.js";
import { OSMOCOM, osmocomLoop } from "../support/osmocom.js";
import { interleave, perSecond } from "../support/rounds.js";

const COUNT = 200_000;
const AMF = Uint8Array.of(0x80, 0x00);

function makeVectors(credentials) {
  const rand = new Uint8Array(16);
  const counter = new DataView(rand.buffer);
  let last;
  for (let n = 1; n <= COUNT; n++) {
    counter.setUint32(0, n);
    const vector = makeVector(algorithmFor(credentials), rand, 32 * n, AMF);
    last = { vector, sres: gsmSres(vector.xres), kc: gsmKc(vector.ck, vector.ik) };
  }
  return last;
}

export default async function () {
  const loop = await osmocomLoop();
  const { credentials } = subscriber();
  const [{ vector, kc }, theirs] = [makeVectors(credentials), await loop(COUNT)];
  if (hex(vector.autn) !== theirs.autn || hex(kc) !== theirs.kc)
    throw new Error("the two loops' last vectors differ");
  const { ours, osmocom } = await interleave(
    { rounds: 9, warmUp: 1 },
    {
      ours: () => perSecond(COUNT, () => makeVectors(credentials)),
      osmocom: async () => (await loop(COUNT)).perSecond,
    },
  );
  const reference = { name: OSMOCOM, samples: osmocom };
  return [{ name: "Milenage vectors", unit: "a second", samples: ours, reference, target: { least: 1 } }];
}

// Like osmo_auth_gen_vec's, each vector includes GSM's SRES and Kc. That function cannot keep an expanded K.
import { hex } from "#dist/core/bytes.js";
import { gsmKc, gsmSres } from "#dist/crypto/aka.js";
import { subscriber } from "#test/support/lab.js";
import { OSMOCOM, osmocomLoop } from "../support/osmocom.js";
import { interleave, perSecond } from "../support/rounds.js";
import { importEntry } from "../support/subject.js";

const { makeVector, milenage } = await importEntry("./crypto");

const COUNT = 200_000;
const AMF = Uint8Array.of(0x80, 0x00);

function makeVectors(algorithmOf) {
  const rand = new Uint8Array(16);
  const counter = new DataView(rand.buffer);
  let last;
  for (let n = 1; n <= COUNT; n++) {
    counter.setUint32(0, n);
    const vector = makeVector(algorithmOf(), rand, 32 * n, AMF);
    last = { vector, sres: gsmSres(vector.xres), kc: gsmKc(vector.ck, vector.ik) };
  }
  return last;
}

export default async function () {
  const loop = await osmocomLoop();
  const { k, opc } = subscriber().credentials;
  const algorithm = milenage(k, opc);
  const [{ vector, kc }, theirs] = [makeVectors(() => algorithm), await loop(COUNT)];
  if (hex(vector.autn) !== theirs.autn || hex(kc) !== theirs.kc)
    throw new Error("the two loops' last vectors differ");
  const { kept, osmocom, anew } = await interleave(
    { rounds: 9, warmUp: 1 },
    {
      kept: () => perSecond(COUNT, () => makeVectors(() => algorithm)),
      osmocom: async () => (await loop(COUNT)).perSecond,
      anew: () => perSecond(COUNT, () => makeVectors(() => milenage(k, opc))),
    },
  );
  const common = { unit: "a second", reference: { name: OSMOCOM, samples: osmocom } };
  return [
    { name: "Milenage vectors", samples: kept, ...common, target: { least: 1 } },
    { name: "The same, expanding K for each", samples: anew, ...common },
  ];
}

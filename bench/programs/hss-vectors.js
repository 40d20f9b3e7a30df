// Usage: node hss-vectors.js milenage|whole COUNT. Makes vectors for 1,000 subscribers in turn, and prints a sample.
import { gsmKc, gsmSres, makeVector } from "#dist/crypto/aka.js";
import { systemRandom } from "#dist/core/random.js";
import { KeptAlgorithms } from "#dist/network/hss/algorithms.js";
import { Directory } from "#dist/network/hss/directory.js";
import { Hss, mainImpi } from "#dist/network/hss/hss.js";
import { MemoryStore } from "#dist/network/store/memory.js";
import { subscriber } from "#test/support/lab.js";
import { perSecond } from "../support/rounds.js";

const fleet = Array.from({ length: 1000 }, (_, n) =>
  subscriber({
    imsi: `00101${String(n).padStart(10, "0")}`,
    credentials: { algorithm: "milenage", k: systemRandom(16), opc: systemRandom(16) },
  }),
);
const impis = fleet.map(mainImpi);
const algorithms = new KeptAlgorithms();
const context = { store: new MemoryStore(), clock: Date.now, random: systemRandom };
const hss = new Hss({ directory: new Directory(fleet) }, context);

const LOOPS = {
  /** The HSS's own calls, with SRES and Kc added, and a counter for RAND, as in libosmocore's loop. */
  milenage(count) {
    const rand = new Uint8Array(16);
    const counter = new DataView(rand.buffer);
    let last;
    for (let n = 1; n <= count; n++) {
      counter.setUint32(0, n);
      const { credentials, amf } = fleet[n % fleet.length];
      const vector = makeVector(algorithms.for(credentials), rand, 32 * n, amf);
      last = { vector, sres: gsmSres(vector.xres), kc: gsmKc(vector.ck, vector.ik) };
    }
    return last;
  },
  async whole(count) {
    for (let n = 1; n <= count; n++) await hss.fetchVector({ impi: impis[n % impis.length] });
  },
};

const [loop, count] = [LOOPS[process.argv[2]], Number(process.argv[3])];
for (let warmUp = 0; warmUp < 2; warmUp++) await loop(count / 2);
console.log(JSON.stringify(await perSecond(count, () => loop(count))));

import { OSMOCOM, osmocomLoop } from "../support/osmocom.js";
import { outputOf } from "../support/programs.js";
import { interleave } from "../support/rounds.js";
import { subjectProgram } from "../support/subject.js";

const COUNT = 200_000;

const ours = (loop) => async () => JSON.parse(await outputOf(subjectProgram("hss-vectors.js", loop, COUNT)));

export default async function () {
  const loop = await osmocomLoop();
  const { milenage, osmocom, whole } = await interleave(
    { rounds: 9 },
    { milenage: ours("milenage"), osmocom: async () => (await loop(COUNT)).perSecond, whole: ours("whole") },
  );
  const common = { unit: "a second", reference: { name: OSMOCOM, samples: osmocom } };
  return [
    { name: "The HSS's Milenage, for 1,000 subscribers", samples: milenage, ...common, target: { least: 1 } },
    { name: "Its whole answer, with the lookup, RAND, SQN and GUSS", samples: whole, ...common },
  ];
}

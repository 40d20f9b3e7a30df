// Whole processes. The bootstrap opens a card file, runs Ub against a lab, and stores the card and the key.
import { labProcess } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { SIMSTRAP } from "#test/support/served.js";
import { outputOf } from "../support/programs.js";
import { interleave, millisecondsOf } from "../support/rounds.js";

export default async function (t) {
  const { bsf, card } = await labProcess(t);
  const env = { SIMSTRAP_HOME: scratch() };
  const timed = (words) => () => millisecondsOf(() => outputOf(words, { env }));
  const { help, node, bootstrap } = await interleave(
    { rounds: 21, warmUp: 2 },
    {
      help: timed([...SIMSTRAP, "--help"]),
      node: timed([process.execPath, "-e", "0"]),
      bootstrap: timed([...SIMSTRAP, "bootstrap", "--card", card, "--bsf", bsf]),
    },
  );
  const common = { unit: "ms", reference: { name: "node -e 0", samples: node } };
  return [
    { name: "simstrap --help", samples: help, ...common, target: { most: 2 } },
    { name: "simstrap bootstrap", samples: bootstrap, ...common, target: { most: 4 } },
  ];
}

// Whole processes. The bootstrap opens a card file, runs Ub against a lab, and stores the card and the key.
import { scratch } from "#test/support/process.js";
import { lab } from "../support/network.js";
import { timedProcess } from "../support/processes.js";
import { interleave } from "../support/rounds.js";
import { SIMSTRAP } from "../support/subject.js";

export default async function (t) {
  const { bsf, card } = await lab(t, { anyCore: true });
  const env = { SIMSTRAP_HOME: scratch() };
  const timed = (words) => () => timedProcess(words, env);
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

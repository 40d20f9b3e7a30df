// Reading and checking a CSV file, as the lab and the load generator do, each time in a new process.
import { fleetFile } from "../support/network.js";
import { outputOf, program } from "../support/programs.js";
import { interleave } from "../support/rounds.js";

async function contender(count) {
  const path = await fleetFile(count);
  return async () => Number(await outputOf(program("read-subscribers.js", path)));
}

export default async function () {
  const { many, few } = await interleave(
    { rounds: 3 },
    { many: await contender(1_000_000), few: await contender(100_000) },
  );
  const reference = { name: "100,000 rows", samples: few };
  return [
    { name: "Import of 1,000,000 rows", unit: "µs a row", samples: many, reference, target: { most: 1.2 } },
  ];
}

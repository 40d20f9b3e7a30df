// Reading and checking a CSV file, as the lab and the load generator do, each time in a new process.
import { reportedCpuTime, reportingCpuTime } from "../support/cpu.js";
import { fleetFile } from "../support/network.js";
import { succeed } from "../support/programs.js";
import { interleave } from "../support/rounds.js";
import { subjectProgram } from "../support/subject.js";

async function contender(count) {
  const path = await fleetFile(count);
  return async () => {
    const { stdout, stderr } = await succeed(reportingCpuTime(subjectProgram("read-subscribers.js", path)));
    return { value: Number(stdout), cpu: { process: reportedCpuTime(stderr) / count } };
  };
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

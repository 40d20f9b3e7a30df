// Whole processes, each on a new folder with LMDB: every lab makes its CA, its test subscriber and that card.
import { once } from "node:events";
import { scratch } from "#test/support/process.js";
import { background } from "#test/support/served.js";
import { cpuTimeOf, reportedCpuTime, reportingCpuTime } from "../support/cpu.js";
import { Missing, program, succeed } from "../support/programs.js";
import { interleave } from "../support/rounds.js";
import { SIMSTRAP, entryUrl } from "../support/subject.js";

const FEW = ["bsf", "nafs"];

const untilEnd = (words) => async () => {
  const start = performance.now();
  const { stderr } = await succeed(reportingCpuTime(words));
  return { value: performance.now() - start, cpu: { process: reportedCpuTime(stderr) } };
};

const untilReady =
  (t, ...flags) =>
  async () => {
    const words = [...SIMSTRAP, "lab", "--json", "--port", "0", "--dir", scratch(), ...flags];
    const start = performance.now();
    const { child, prints, ended } = background(t, words);
    await Promise.race([once(child.stdout, "data"), ended]);
    const value = performance.now() - start;
    const [line] = await prints(/^\{.*\n/);
    if (!JSON.parse(line).bsf) throw new Error(`the lab did not start: ${line}`);
    const cpu = { process: cpuTimeOf(child.pid) };
    child.kill();
    await ended;
    return { value, cpu };
  };

export default async function (t) {
  if (process.platform !== "linux") throw new Missing("it needs Linux");
  const { node, library, command, libraryFew, commandFew } = await interleave(
    { rounds: 15, warmUp: 1 },
    {
      library: untilEnd(program("start-lab.js", entryUrl("."))),
      command: untilReady(t),
      node: untilEnd([process.execPath, "-e", "0"]),
      libraryFew: untilEnd(program("start-lab.js", entryUrl("."), ...FEW)),
      commandFew: untilReady(t, "--only", FEW.join()),
    },
  );
  const common = { unit: "ms", reference: { name: "node -e 0", samples: node } };
  return [
    { name: "simstrap lab, until ready", samples: command, ...common, target: { most: 12 } },
    { name: "The same with only the BSF and the NAFs", samples: commandFew, ...common, target: { most: 8 } },
    { name: "Import, startLab() and close", samples: library, ...common, target: { most: 12 } },
    { name: "The same with only the BSF and the NAFs", samples: libraryFew, ...common, target: { most: 8 } },
  ];
}

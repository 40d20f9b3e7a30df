// GET /whoami with Digest and SHA-256. The NAF checks each nonce count, and proves each answer with rspauth.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { cpuTimeOf } from "../support/cpu.js";
import { CONCURRENCY, bareServer, lab } from "../support/network.js";
import { outputOf, pinned, program } from "../support/programs.js";
import { interleave } from "../support/rounds.js";
import { SIMSTRAP } from "../support/subject.js";

/** Short turns, so that both servers meet the same changes in the machine's speed. */
function client(t, { url, pid }, ...credentials) {
  const [name, ...args] = [
    ...pinned("client"),
    ...program("socket-client.js", url, CONCURRENCY, ...credentials),
  ];
  const child = spawn(name, args, { stdio: ["pipe", "pipe", "inherit"] });
  t.teardown(() => child.kill());
  const rates = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return async () => {
    const before = cpuTimeOf(pid);
    child.stdin.write("\n");
    const { done, value } = await rates.next();
    if (done) throw new Error(`the client of ${url} has ended`);
    const { rate, count } = JSON.parse(value);
    return { value: rate, cpu: { server: (cpuTimeOf(pid) - before) / count } };
  };
}

export default async function (t) {
  const server = await bareServer(t);
  const { bsf, naf, card, pid } = await lab(t, { store: "memory" });
  const flags = ["--json", "--card", card, "--bsf", bsf, "--naf", new URL(naf).hostname];
  const { btid, key } = JSON.parse(await outputOf([...SIMSTRAP, "key", ...flags]));
  const { ours, bare } = await interleave(
    { rounds: 41, warmUp: 10 },
    { ours: client(t, { url: `${naf}whoami`, pid }, btid, key), bare: client(t, server) },
  );
  const reference = { name: "a bare node:http server", samples: bare };
  return [
    {
      name: "Authenticated NAF requests",
      unit: "a second",
      samples: ours,
      reference,
      target: { least: 0.6 },
    },
  ];
}

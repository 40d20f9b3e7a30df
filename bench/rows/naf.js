// GET /whoami with Digest and SHA-256. The NAF checks each nonce count, and proves each answer with rspauth.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { SIMSTRAP } from "#test/support/served.js";
import { CONCURRENCY, bareServer, lab } from "../support/network.js";
import { outputOf, pinned, program } from "../support/programs.js";
import { interleave } from "../support/rounds.js";

/** Short turns, so that both servers meet the same changes in the machine's speed. */
function client(t, url, ...credentials) {
  const [name, ...args] = [
    ...pinned("client"),
    ...program("socket-client.js", url, CONCURRENCY, ...credentials),
  ];
  const child = spawn(name, args, { stdio: ["pipe", "pipe", "inherit"] });
  t.teardown(() => child.kill());
  const rates = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return async () => {
    child.stdin.write("\n");
    const { done, value } = await rates.next();
    if (done) throw new Error(`the client of ${url} has ended`);
    return Number(value);
  };
}

export default async function (t) {
  const { url } = await bareServer(t);
  const { bsf, naf, card } = await lab(t, { store: "memory" });
  const flags = ["--json", "--card", card, "--bsf", bsf, "--naf", new URL(naf).hostname];
  const { btid, key } = JSON.parse(await outputOf([...SIMSTRAP, "key", ...flags]));
  const { ours, bare } = await interleave(
    { rounds: 41, warmUp: 10 },
    { ours: client(t, `${naf}whoami`, btid, key), bare: client(t, url) },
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

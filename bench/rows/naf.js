// GET /whoami with Digest and SHA-256. The NAF checks each nonce count, and proves each answer with rspauth.
import { SIMSTRAP } from "#test/support/served.js";
import { CONCURRENCY, bareServer, lab } from "../support/network.js";
import { outputOf, pinned, program } from "../support/programs.js";
import { interleave } from "../support/rounds.js";

const rateOf = async (url, ...credentials) =>
  Number(
    await outputOf([...pinned("client"), ...program("socket-client.js", url, CONCURRENCY, ...credentials)]),
  );

export default async function (t) {
  const { url } = await bareServer(t);
  const { bsf, naf, card } = await lab(t, { store: "memory" });
  const flags = ["--json", "--card", card, "--bsf", bsf, "--naf", new URL(naf).hostname];
  const { btid, key } = JSON.parse(await outputOf([...SIMSTRAP, "key", ...flags]));
  const { ours, bare } = await interleave(
    { rounds: 5 },
    { ours: () => rateOf(`${naf}whoami`, btid, key), bare: () => rateOf(url) },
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

// A million bootstraps against the lab's default store, with keys that last five seconds.
import { watchMemory } from "../support/memory.js";
import { fleetFile, lab, load } from "../support/network.js";
import { median } from "../support/rounds.js";

/** The first quarter of the run is left out: in it the cards are built, and the heap finds its size. */
function flatness(side, readings) {
  const quarter = (n) => [median(readings.slice(((n - 1) * readings.length) / 4, (n * readings.length) / 4))];
  const reference = { name: "the second quarter", samples: quarter(2) };
  return {
    name: `The ${side}'s memory in the last quarter`,
    unit: "MB",
    samples: quarter(4),
    reference,
    target: { most: 1.1 },
  };
}

export default async function (t) {
  const target = await lab(t, {
    subscribers: await fleetFile(10_000),
    config: { bsf: { lifetimeSeconds: 5 } },
  });
  const { pid, result } = load(t, target, 1_000_000);
  const [server, generator] = await Promise.all(
    [target.pid, pid].map((each) => watchMemory(each, "VmRSS", result)),
  );
  const { failed, seconds, cpu } = await result;
  return [
    { name: "Of a million bootstraps", unit: "failed", samples: [failed], target: { most: 0 } },
    { name: "The run took", unit: "s", samples: [{ value: seconds, cpu }] },
    flatness("lab", server),
    flatness("generator", generator),
  ];
}

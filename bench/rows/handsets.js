// The load generator takes its cards in turn, and keeps each with its handset, so this bootstraps every one once.
import { watchMemory } from "../support/memory.js";
import { fleetFile, lab, load } from "../support/network.js";

const HANDSETS = 100_000;

export default async function (t) {
  const target = await lab(t, { subscribers: await fleetFile(HANDSETS), store: "memory" });
  const { pid, result } = load(t, target, HANDSETS);
  const peak = (await watchMemory(pid, "VmHWM", result)).at(-1);
  return [
    {
      name: "Peak memory with 100,000 handsets, each bootstrapped",
      unit: "MB",
      samples: [{ value: peak, cpu: (await result).cpu }],
      target: { most: 600 },
    },
  ];
}

// A card's first visit also builds it and reads its files, so the clock starts once every card has had one.
// A large fleet has a full garbage collection every 20,000 bootstraps or so, and a run must span several.
import { bootstrapRate, fleetFile, lab } from "../support/network.js";
import { interleave } from "../support/rounds.js";

export default async function (t) {
  const contender = async (count) => {
    const target = await lab(t, { subscribers: await fleetFile(count), store: "memory" });
    return () => bootstrapRate(t, target, { warmUp: Math.max(count, 20_000), measured: 60_000 });
  };
  const { many, few } = await interleave(
    { rounds: 3 },
    { many: await contender(100_000), few: await contender(10_000) },
  );
  const reference = { name: "10,000 subscribers", samples: few };
  return [
    {
      name: "Bootstraps with 100,000 subscribers",
      unit: "a second",
      samples: many,
      reference,
      target: { least: 0.8 },
    },
  ];
}

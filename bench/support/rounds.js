import { once } from "node:events";

export const QUICK = process.env.BENCH_QUICK !== undefined;

/** Waits while the same row of another build, if there is one, has its turn. */
export async function nextTurn() {
  process.send("waiting");
  await once(process, "message");
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Runs each contender once in every round, and resolves to their results by name. The order is reversed from one
 * round to the next. The `warmUp` rounds come first, and are not counted.
 */
export async function interleave({ rounds, warmUp = 0 }, contenders) {
  if (QUICK) [rounds, warmUp] = [Math.ceil(rounds / 4), Math.ceil(warmUp / 2)];
  const order = Object.entries(contenders);
  const samples = Object.fromEntries(order.map(([name]) => [name, []]));
  for (let round = -warmUp; round < rounds; round++) {
    for (const [name, run] of order) {
      await nextTurn();
      const result = await run();
      if (round >= 0) samples[name].push(result);
    }
    order.reverse();
  }
  return samples;
}

export async function millisecondsOf(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** A sample of an action that does something `count` times in this process. */
export async function perSecond(count, action) {
  const before = process.cpuUsage();
  const value = (1000 * count) / (await millisecondsOf(action));
  const { user, system } = process.cpuUsage(before);
  return { value, cpu: { process: (user + system) / count } };
}

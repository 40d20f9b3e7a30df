export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Runs each contender once in every round, and resolves to their results by name. The order is reversed from one
 * round to the next. The `warmUp` rounds come first, and are not counted.
 */
export async function interleave({ rounds, warmUp = 0 }, contenders) {
  const order = Object.entries(contenders);
  const samples = Object.fromEntries(order.map(([name]) => [name, []]));
  for (let round = -warmUp; round < rounds; round++) {
    for (const [name, run] of order) {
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

/** For an action that does something `count` times. */
export async function perSecond(count, action) {
  return (1000 * count) / (await millisecondsOf(action));
}

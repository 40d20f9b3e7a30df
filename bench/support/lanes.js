import { setTimeout as sleep } from "node:timers/promises";

/** Each lane is a function that makes one request. They all repeat side by side; this resolves to their `rate` a second, and their whole `count`. */
export async function requestRate(lanes, { warmUpMs = 1500, measuredMs = 2500 } = {}) {
  let [count, running] = [0, true];
  const repeat = async (request) => {
    for (; running; count++) await request();
  };
  const measure = async () => {
    await sleep(warmUpMs);
    const [before, start] = [count, performance.now()];
    await sleep(measuredMs);
    running = false;
    return (1000 * (count - before)) / (performance.now() - start);
  };
  const [rate] = await Promise.all([measure(), ...lanes.map(repeat)]);
  return { rate, count };
}

import { setTimeout as sleep } from "node:timers/promises";

const WARM_UP_MS = 1500;
const MEASURED_MS = 2500;

/** Each lane is a function that makes one request. They all repeat side by side; this resolves to requests a second. */
export async function requestRate(lanes) {
  let [count, running] = [0, true];
  const repeat = async (request) => {
    for (; running; count++) await request();
  };
  const measure = async () => {
    await sleep(WARM_UP_MS);
    const [before, start] = [count, performance.now()];
    await sleep(MEASURED_MS);
    running = false;
    return (1000 * (count - before)) / (performance.now() - start);
  };
  return (await Promise.all([measure(), ...lanes.map(repeat)]))[0];
}

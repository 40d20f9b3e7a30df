import test from "ava";
import { coordinate, itemsOfShare, localPool, plannedStart, portion, resultOf } from "#test/index/load.js";
import { readSubscribers } from "#test/index/subscribers.js";
import { loadLab, planFor } from "#test/support/load.js";
import { fc, holds } from "#test/support/property.js";
import { stoppedClock } from "#test/support/timers.js";

async function runOn({ relay, file }, changes) {
  const plan = planFor(relay.url, changes);
  const { subscribers } = await readSubscribers(file);
  const run = await coordinate(localPool(plan, subscribers, 1), {
    silenceMs: 60_000,
    stop: new AbortController().signal,
  });
  return resultOf(run, plan, subscribers.length, { maxFailed: { limit: 0 } }, false);
}

/** The server takes `ms` over the first request, and no time over the others. */
function stall(t, { relay }, ms) {
  const clock = stoppedClock(t);
  relay.before = () => {
    relay.before = undefined;
    clock.tick(ms);
  };
}

for (const [what, cards, concurrency, notice] of [
  ["lane", 20, 1, "concurrency-limit"],
  ["card", 1, 20, "too-few-cards"],
]) {
  test.serial(`at a rate, a stall is in the latency of every visit that found no free ${what}`, async (t) => {
    const lab = await loadLab(t, cards);
    stall(t, lab, 1000);
    // All twenty are due in the first 200 ms, and only the first of them meets the stall itself.
    const { completed, latencyMs, notices } = await runOn(lab, { rate: 100, count: 20, concurrency });
    t.is(completed, 20);
    // The last was due at 190 ms, and the histogram rounds.
    t.is(Math.round(latencyMs.min), 810);
    t.true(notices.some(({ code }) => code === notice));
    t.is(lab.seen.mostOpen, 1);
  });
}

test.serial(
  "against a server that never answers, every planned visit fails, and its wait is the latency",
  async (t) => {
    const lab = await loadLab(t, 1);
    const clock = stoppedClock(t);
    lab.relay.before = () => new Promise(() => clock.tick(1000));
    const { completed, failed, errors, latencyMs } = await runOn(lab, {
      rate: 200,
      durationMs: 100,
      timeoutMs: 1000,
    });
    t.deepEqual([completed, failed], [0, 20]);
    t.deepEqual(errors.map(({ code }) => code).sort(), ["not-started", "timeout"]);
    t.true(latencyMs.p50 >= 1000);
  },
);

test.serial("lanes join one by one during the ramp, and a spent count does not wait for them", async (t) => {
  const lab = await loadLab(t, 4);
  const { completed } = await runOn(lab, { count: 6, concurrency: 4, rampUpMs: 2_000_000 });
  t.is(completed, 6);
  t.is(lab.seen.mostOpen, 1);
  t.is(lab.seen.bootstraps.size, 4);
});

test.serial("a child process that is killed is reported, and the other finishes its share", async (t) => {
  const { relay, file } = await loadLab(t, 2);
  const pool = localPool(planFor(relay.url, { count: 4 }), (await readSubscribers(file)).subscribers, 2);
  let killed;
  const killing = new Promise((resolve) => (killed = resolve));
  relay.before = () => killing;
  let kills = 0;
  const onProgress = ({ workers: [{ name }] }) =>
    kills++ === 0 && killed(process.kill(Number(name.split(" ")[1]), "SIGKILL"));
  const { workers } = await coordinate(pool, {
    silenceMs: 60_000,
    stop: new AbortController().signal,
    onProgress,
  });
  t.like(workers, [
    { state: "lost", reason: "it ended with SIGKILL", completed: 0 },
    { state: "done", completed: 2 },
  ]);
});

test("visits are planned by the area under the rate's curve", (t) => {
  // At 100 a second after a ramp of 2 s, 25 t^2 visits are due by the time t, and 100 more in each later second.
  t.deepEqual(
    [0, 25, 100, 300].map((n) => plannedStart(n, 100, 2000)),
    [0, 1000, 2000, 4000],
  );
  t.deepEqual(
    [0, 1, 7].map((n) => plannedStart(n, 4, 0)),
    [0, 250, 1750],
  );
});

test("property: shares hold every subscriber exactly once", (t) =>
  holds(
    t,
    fc.property(fc.nat(200), fc.integer({ min: 1, max: 20 }), (count, of) => {
      const all = Array.from({ length: count }, (_, n) => n);
      const hands = Array.from({ length: of }, (_, index) => itemsOfShare(all, { index, of }));
      const together = hands.flat().sort((a, b) => a - b);
      return (
        String(together) === String(all) &&
        hands.every((hand, index) => hand.length === portion(count, { index, of }))
      );
    }),
  ));

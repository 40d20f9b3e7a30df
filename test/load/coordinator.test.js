import { inflateSync } from "node:zlib";
import test from "ava";
import { Tally, coordinate, faultOf, resultOf } from "#test/index/load.js";
import { ENVELOPE } from "#test/index/load/redis.js";
import { planFor } from "#test/support/load.js";
import { fc, holds } from "#test/support/property.js";

function report(tick, latencies, busy = 0.1) {
  const tally = new Tally();
  for (const ms of latencies) tally.visit.succeed(ms);
  return { type: "report", tick, elapsedMs: (tick + 1) * 250, busy, tally: tally.encode() };
}

/** HdrHistogram's encoding: 8 bytes, then a zlib stream of a 40-byte header and the count of each bucket. */
const countsOf = ({ histogram }) =>
  histogram && inflateSync(Buffer.from(histogram, "base64").subarray(8)).toString("hex", 40);

const DONE = { type: "done" };

/** Each script is one worker's messages after the start. They travel as they would through Redis. */
async function play(scripts, silenceMs = 60_000) {
  let onMessage;
  const say = (index, message) =>
    onMessage(index, ENVELOPE.parse(JSON.parse(JSON.stringify({ index, message }))).message);
  const pool = {
    size: scripts.length,
    assign: (listener) => (
      (onMessage = listener),
      scripts.forEach((_, i) => say(i, { type: "ready", name: `w${i}` }))
    ),
    command: () => scripts.forEach((script, index) => script.forEach((message) => say(index, message))),
    close() {},
  };
  const run = await coordinate(pool, { silenceMs, stop: new AbortController().signal });
  const result = resultOf(run, planFor("http://bsf.localhost/"), 100, { maxFailed: { limit: 0 } }, false);
  return { ...result, fault: faultOf(run, false) };
}

test("percentiles are those of all the samples, and not an average of the workers'", async (t) => {
  // Up to 2.047 ms, each microsecond has a bucket of its own.
  const samples = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => (from + i) / 1000);
  const { latencyMs, completed } = await play([
    [report(0, samples(1, 970)), DONE],
    [report(0, samples(1971, 2000)), DONE],
  ]);
  t.is(completed, 1000);
  t.deepEqual(latencyMs, {
    min: 0.001,
    mean: 0.531,
    p50: 0.5,
    p90: 0.9,
    p95: 0.95,
    p99: 1.99,
    p999: 1.999,
    max: 2,
  });
});

test("property: however samples are split over workers and ticks, every bucket has the same count", (t) => {
  const samples = fc.array(
    fc.oneof(fc.nat(5000), fc.nat(600_000_000)).map((micros) => micros / 1000),
    { maxLength: 20 },
  );
  const workers = fc.array(fc.array(samples, { maxLength: 3 }), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(workers, async (split) => {
    const merged = await play(split.map((ticks) => [...ticks.map((each, tick) => report(tick, each)), DONE]));
    const whole = await play([[report(0, split.flat(2)), DONE]]);
    return (
      countsOf(merged) === countsOf(whole) &&
      JSON.stringify(merged.latencyMs) === JSON.stringify(whole.latencyMs)
    );
  });
  return holds(t, property, 30);
});

test("a worker that is lost or goes silent fails a run in which no visit failed", async (t) => {
  for (const ending of [[{ type: "lost", reason: "it ended with SIGKILL" }, report(1, [1]), DONE], []]) {
    const result = await play(
      [
        [report(0, [1]), DONE],
        [report(0, [1]), ...ending],
      ],
      250,
    );
    t.like(result, { completed: 2, failed: 0, passed: false, fault: { code: "worker-lost" } });
    t.deepEqual(
      result.workers.map(({ state }) => state),
      ["done", "lost"],
    );
  }
});

test("the generator is called the bottleneck when a worker stays busy, and not for a busy start", async (t) => {
  const notices = async (busy) =>
    (await play([[...busy.map((share, tick) => report(tick, [1], share)), DONE]])).notices.map(
      ({ code }) => code,
    );
  t.deepEqual(await notices([1, 1, 0.4, 0.4, 0.4, 0.4]), []);
  t.deepEqual(await notices([0.2, 0.5, 0.95, 1, 1, 1]), ["generator-bottleneck"]);
});

test("the timeline of a long run stays small, and keeps every visit in its place", async (t) => {
  const ticks = Array.from({ length: 1000 }, (_, tick) => report(tick, [tick === 500 ? 2 : 1]));
  const { timeline } = await play([[...ticks, DONE]]);
  t.is(timeline.length, 125);
  t.true(timeline.every(({ completed, seconds }) => completed === 8 && seconds === 2));
  t.deepEqual(
    timeline.filter(({ latencyMs }) => latencyMs.max === 2).map(({ at }) => at),
    [124],
  );
});

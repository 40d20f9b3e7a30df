import FakeTimers from "@sinonjs/fake-timers";

/**
 * Stops `setTimeout` and `performance.now` until the test ends, so that only `tick(ms)` moves them.
 * They are global, so the test must be serial.
 */
export function stoppedClock(t) {
  const clock = FakeTimers.install({ toFake: ["setTimeout", "clearTimeout"], shouldClearNativeTimers: true });
  // The method is replaced, and not the global, because some modules import the object from node:perf_hooks.
  const start = Math.ceil(performance.now());
  performance.now = () => start + clock.now;
  let stopped = true;
  const resume = () => {
    if (stopped) clock.uninstall();
    stopped = false;
    delete performance.now;
  };
  t.teardown(resume);
  return { tick: (ms) => void clock.tick(ms), pendingTimers: () => clock.countTimers(), resume };
}

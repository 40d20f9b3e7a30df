/** A clock that moves only when told to. */
export function testClock(start = Date.now()) {
  let now = start;
  return Object.assign(() => now, { advance: (milliseconds) => (now += milliseconds) });
}

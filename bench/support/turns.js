// The processes of one row, one for each build. Only one of them works at a time.
import { fork } from "node:child_process";
import { once } from "node:events";

/** Returns a function that lets the row work until it next waits for its turn, and resolves to its outcome once it has one. */
function start(name, folder, quick) {
  // NODE_EXTRA_CA_CERTS alone triples the time of `node -e 0`, and so would flatter a ratio.
  const kept = Object.entries(process.env).filter(([key]) => !/^(NODE|BENCH)_/.test(key));
  const env = { ...Object.fromEntries(kept), BENCH_FOLDER: folder, BENCH_QUICK: quick ? "1" : undefined };
  const child = fork(new URL("row.js", import.meta.url), [name], { env, stdio: ["ignore", 2, 2, "ipc"] });
  let outcome, pause;
  const paused = () => new Promise((resolve) => (pause = resolve));
  const ready = paused();
  child.on("message", (message) => (message === "waiting" ? pause() : (outcome = message)));
  const ended = once(child, "close").then(([status, signal]) => {
    return { name, measures: [], ...(outcome ?? { error: `it ended with ${signal ?? `status ${status}`}` }) };
  });
  return async () => {
    await Promise.race([ended, ready]);
    if (!child.connected) return ended;
    const turn = paused();
    // If the process has just died, `ended` says so.
    child.send("go", () => {});
    return Promise.race([ended, turn]);
  };
}

/**
 * Resolves to the row's outcome for each folder; `undefined` names this clone. A row has a process to itself, so that
 * what one leaves in the compiler or the heap cannot touch the next.
 */
export async function runRow(name, folders, { quick }) {
  const sides = folders.map((folder) => ({ takeTurn: start(name, folder, quick) }));
  for (let order = sides; order.length > 0; order = order.filter(({ outcome }) => !outcome).reverse())
    for (const side of order) side.outcome = await side.takeTurn();
  return sides.map(({ outcome }) => outcome);
}

import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createCardFile } from "#test/index/readers.js";
import { subscriber } from "./lab.js";
import { BIN, cleanEnv, scratch } from "./process.js";

/** A new card file of the test subscriber. */
export async function cardFile(options = {}, who = subscriber()) {
  return (await createCardFile(join(scratch(), "card.json"), who, options)).path;
}

/** Asks until the answer is true, and resolves to it. */
export async function until(what, condition) {
  for (let tries = 0; tries < 2400; tries++) {
    const answer = await condition();
    if (answer) return answer;
    await sleep(25);
  }
  throw new Error(`gave up waiting for ${what}`);
}

/**
 * A program that runs until the test ends. `t` needs only `teardown`. It has `child`, `stdout()`, `stderr()`,
 * `prints(pattern)`, `ended` (its exit status, or the signal that ended it) and `stop(signal)`.
 */
export function background(t, [program, ...args], env) {
  const child = spawn(program, args, { env: cleanEnv(env) });
  let [out, err, over] = ["", "", false];
  child.stdout.on("data", (chunk) => (out += chunk));
  child.stderr.on("data", (chunk) => (err += chunk));
  const ended = once(child, "close")
    .then(([status, signal]) => status ?? signal)
    .finally(() => (over = true));
  const stop = (signal = "SIGTERM") => (child.kill(signal), ended);
  t.teardown(() => stop("SIGKILL"));
  const prints = (pattern) =>
    until(`${program} to print ${pattern}`, () => {
      const found = pattern.exec(out) ?? pattern.exec(err);
      if (!found && over) throw new Error(`${program} ended without printing ${pattern}: ${out} ${err}`);
      return found;
    });
  return { child, stdout: () => out, stderr: () => err, prints, ended, stop };
}

export const SIMSTRAP = [process.execPath, BIN];

/** `simstrap card serve`, once it is ready, with the fields of its ready line. `prefix` is a command to run it under. */
export async function serveCard(t, path, args = [], prefix = []) {
  const server = background(t, [...prefix, ...SIMSTRAP, "card", "serve", "--json", "--card", path, ...args]);
  const [line] = await server.prints(/^\{"card".*\n/);
  return { ...server, ...JSON.parse(line) };
}

import { join } from "node:path";
import { K, OPC } from "#test/support/lab.js";
import { run, scratch } from "#test/support/process.js";
import { Missing, need, outputOf, programPath } from "./programs.js";

export const OSMOCOM = "libosmocore's osmo_auth_gen_vec";

/** Builds the C loop. Resolves to a function that makes `count` vectors, and gives the rate and the last vector. */
export async function osmocomLoop() {
  need("cc");
  const path = join(scratch(), "osmo-vectors");
  const { status, stderr } = await run("cc", [
    "-O2",
    "-o",
    path,
    programPath("osmo-vectors.c"),
    "-losmogsm",
    "-losmocore",
  ]);
  if (status !== 0) throw new Missing(`it needs libosmocore-dev (${stderr.split("\n")[0]})`);
  return async (count) => JSON.parse(await outputOf([path, K, OPC, String(count)]));
}

// Runs every property test on new inputs, for about as many minutes as the first argument says.
// `npm run fuzz -- 20 SEED` repeats a run.
import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { fileURLToPath } from "node:url";

const [minutes = "20", seed = String(randomInt(2 ** 31))] = process.argv.slice(2);
if (!(Number(minutes) > 0) || !/^\d+$/.test(seed)) {
  console.error("usage: npm run fuzz -- [MINUTES [SEED]]");
  process.exit(2);
}

function ava(flags, seconds, stdio) {
  const program = fileURLToPath(new URL("../node_modules/ava/entrypoints/cli.mjs", import.meta.url));
  const args = [
    program,
    "--match=*property:*",
    "--serial",
    "--concurrency=1",
    `--timeout=${Math.ceil(seconds) * 4 + 300}s`,
    ...flags,
  ];
  const env = { ...process.env, FUZZ_SEED: seed, FUZZ_SECONDS: String(seconds) };
  return spawnSync(process.execPath, args, { env, stdio, encoding: "utf8" });
}

// A short first pass counts the properties, so that the time can be shared among them.
const count = ava(["--tap"], 0.2, "pipe").stdout.match(/^(not )?ok .*property:/gm)?.length ?? 1;
const seconds = (Number(minutes) * 60) / count;
console.log(`${count} properties, ${seconds.toFixed(1)} s each, seed ${seed}`);
process.exitCode = ava([], seconds, "inherit").status ?? 1;

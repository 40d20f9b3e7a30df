import fc from "fast-check";

export { fc };

/**
 * Checks a property with a fixed seed. `npm run fuzz` sets FUZZ_SEED and FUZZ_SECONDS, and then
 * each property runs for that long on new inputs.
 */
export async function holds(t, property, numRuns = 200) {
  const { FUZZ_SEED, FUZZ_SECONDS } = process.env;
  const options = FUZZ_SEED
    ? { seed: Number(FUZZ_SEED), numRuns: 1e9, interruptAfterTimeLimit: Number(FUZZ_SECONDS) * 1000 }
    : { seed: 33220, numRuns };
  await t.notThrowsAsync(async () => fc.assert(property, options));
}

import test from "ava";
import { ALSO_BREAKS, ONLY_ALONE } from "./side-effects.js";

/** The results that are not a pass, each as "verdict id: detail". */
export const unpassed = ({ results }) =>
  results
    .filter(({ verdict }) => verdict !== "pass")
    .map(({ verdict, id, detail }) => `${verdict} ${id}: ${detail}`);

/**
 * Declares the tests that every case of `suite` can fail, and that one fault fails no case that merely builds on it.
 *
 * A fault is `{ does, caughtBy, came, ... }`. `does` ends the sentence "a target that ...". `caughtBy` is the id
 * of a case, or several. `came`, a pattern for what the case reports, shows that it broke for this very reason.
 * `run(t, fault, options)` resolves to the report of `runSuite(suite, target, options)` on a fresh target with
 * that fault, or on a sound one if `fault` is undefined.
 */
export function testFaults(suite, faults, run) {
  const idsOf = ({ caughtBy }) => [caughtBy].flat();

  test(`every case of the suite ${suite.name} has an id of its own, and a fault that it catches`, (t) => {
    const ids = suite.cases.map(({ id }) => id);
    for (const id of ids) t.regex(id, /^[a-z0-9-]+\.[a-z0-9-]+$/);
    t.deepEqual([...new Set(faults.flatMap(idsOf))].sort(), ids.sort());
  });

  test(`the dependents of the suite ${suite.name} name its cases, and come after them`, (t) => {
    const ids = suite.cases.map(({ id }) => id);
    const misplaced = Object.entries(suite.dependents ?? {}).flatMap(([cause, names]) => {
      const later = ids.includes(cause) ? ids.slice(ids.indexOf(cause)) : [];
      return names.filter((name) => !later.some((id) => id === name || id.startsWith(`${name}.`)));
    });
    t.deepEqual(misplaced, []);
  });

  for (const fault of faults.filter(({ does }) => !ONLY_ALONE.includes(does))) {
    test.serial(
      `${idsOf(fault)[0]}: in a whole run, nothing else fails for a target that ${fault.does}`,
      async (t) => {
        const { results } = await run(t, fault, { destructive: true });
        const others = results.filter(({ id, came }) => came !== undefined && !idsOf(fault).includes(id));
        t.deepEqual(
          others.map(({ id }) => id),
          ALSO_BREAKS[suite.name]?.[fault.does] ?? [],
        );
      },
    );
  }

  for (const fault of faults) {
    test.serial(`${idsOf(fault).join(", ")}: catches a target that ${fault.does}`, async (t) => {
      for (const id of idsOf(fault)) {
        const options = { only: [id], destructive: true };
        t.deepEqual(
          unpassed(await run(t, undefined, options)),
          [],
          "the case passes alone without the fault",
        );
        const [{ verdict, level, came, detail }] = (await run(t, fault, options)).results;
        t.is(verdict, level === "shall" ? "fail" : "warn", `${id}: ${detail}`);
        if (fault.came) t.regex(came, fault.came);
      }
    });
  }
}

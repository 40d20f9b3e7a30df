import { fc, holds } from "#test/support/property.js";

/** What every Store must do. `open(t)` gives `{ store, pass }`, where `pass(ms)` lets that much time go by. */
export function storeSuite(test, name, open) {
  test(`${name}: a value is read back, replaced, and gone once taken`, async (t) => {
    const { store } = await open(t);
    t.is(await store.get("a"), undefined);
    await store.set("a", "1");
    await store.set("a", "");
    t.deepEqual([await store.get("a"), await store.take("a")], ["", ""]);
    t.deepEqual([await store.get("a"), await store.take("a")], [undefined, undefined]);
  });

  test(`${name}: transient values and counters are read back`, async (t) => {
    const { transient } = (await open(t)).store;
    await transient.set("t", "1", 600_000);
    t.deepEqual([await transient.take("t"), await transient.take("t")], ["1", undefined]);
    t.is(await transient.advance("t", { step: 1, floor: 4 }), 5);
  });

  test(`${name}: of many callers that take one value, one gets it`, async (t) => {
    const { store } = await open(t);
    await store.set("challenge", "once", 600_000);
    const taken = await Promise.all(Array.from({ length: 2500 }, () => store.take("challenge")));
    t.deepEqual(taken.filter(Boolean), ["once"]);
  });

  test(`${name}: of many callers that expect one value, one replaces it`, async (t) => {
    const { store } = await open(t);
    for (const [expected, value] of [
      [undefined, ""],
      ["", "\ufeff\u20ac"],
      ["\ufeff\u20ac", "last"],
    ]) {
      t.false(await store.compareAndSet("a", expected === undefined ? "" : undefined, "wrong"));
      const won = await Promise.all(
        Array.from({ length: 1500 }, () => store.compareAndSet("a", expected, value)),
      );
      t.deepEqual([won.filter(Boolean).length, await store.get("a")], [1, value]);
    }
  });

  test(`${name}: a counter respects its floor, is exact at 48 bits and never repeats`, async (t) => {
    const { store } = await open(t);
    t.is(await store.advance("sqn", { step: 32 }), 32);
    t.is(await store.advance("sqn", { step: 32, floor: 0xffff_ffff_0001 }), 0xffff_ffff_0021);
    t.is(await store.advance("sqn", { step: 0, floor: 5 }), 0xffff_ffff_0021);
    t.is(await store.get("sqn"), "281474976645153");
    const counts = await Promise.all(Array.from({ length: 1500 }, () => store.advance("n", { step: 1 })));
    t.deepEqual([new Set(counts).size, Math.max(...counts)], [1500, 1500]);
  });

  test(`${name}: a sequence rises above its floor, never repeats, and can be set back`, async (t) => {
    const { store } = await open(t);
    t.is(await store.lastInSequence("s"), undefined);
    t.deepEqual([await store.nextInSequence("s", 4), await store.nextInSequence("s", 4)], [5, 6]);
    const numbers = await Promise.all(Array.from({ length: 200 }, () => store.nextInSequence("s", 0)));
    t.deepEqual([new Set(numbers).size, Math.min(...numbers)], [200, 7]);
    t.deepEqual(
      [await store.nextInSequence("s", 2 ** 42), await store.lastInSequence("s")],
      [2 ** 42 + 1, 2 ** 42 + 1],
    );
    await store.set("s", "1000");
    t.is(await store.nextInSequence("s", 0), 1001);
  });

  test(`${name}: a lifetime ends a value or a counter, and each write starts it anew`, async (t) => {
    const { store, pass } = await open(t);
    for (const key of ["got", "taken", "kept"]) await store.set(key, "v", 20.5);
    await store.set("kept", "v");
    await store.set("never", "v", 0);
    await store.advance("count", { step: 7, lifetimeMs: 20 });
    await Promise.all([20, 600_000].map((lifetimeMs) => store.advance("renewed", { step: 1, lifetimeMs })));
    t.is(await store.get("never"), undefined);
    await pass(50);
    t.deepEqual([await store.get("got"), await store.take("taken")], [undefined, undefined]);
    t.deepEqual([await store.get("kept"), await store.get("renewed")], ["v", "2"]);
    t.is(await store.advance("count", { step: 1 }), 1);
  });

  test(`property: ${name} keeps any text under any key, however long`, async (t) => {
    const { store } = await open(t);
    const text = fc.string({ unit: "binary" });
    const property = fc.asyncProperty(
      text,
      fc.constantFrom(0, 127, 5000),
      text,
      async (end, length, value) => {
        const key = "\u20ac".repeat(length) + end;
        await Promise.all([store.set(key, value), store.set(`${key}\0`, "other")]);
        return (await store.take(key)) === value && (await store.take(`${key}\0`)) === "other";
      },
    );
    await holds(t, property, 100);
  });
}

/** The arguments of a Node process that runs `code` with `store` open at `location`. */
export const storeProgram = (location, code) => [
  "--input-type=module",
  "--eval",
  `const { openStore } = await import(${JSON.stringify(import.meta.resolve("#dist/network/store/open.js"))});
   const store = await openStore(${JSON.stringify(location)}); ${code}`,
];

import { setImmediate as nextTurn } from "node:timers/promises";
import test from "ava";
import { Batcher } from "#test/index/scheduling.js";

test("those who join in one turn take each step together, in their order", async (t) => {
  const [batcher, steps] = [new Batcher(), []];
  const member = async (name) => {
    await batcher.join();
    steps.push(`${name}1`);
    await null;
    steps.push(`${name}2`);
  };
  const first = member("a");
  for (let i = 0; i < 10; i++) await null;
  t.deepEqual(steps, []);
  await Promise.all([first, member("b")]);
  await member("c");
  t.deepEqual(steps, ["a1", "b1", "a2", "b2", "c1", "c2"]);
});

test("full convoys leave at once, and the rest at the end of the turn", async (t) => {
  const batcher = new Batcher();
  let gone = 0;
  for (let i = 0; i < 1001; i++) batcher.join().then(() => gone++);
  await null;
  t.true(gone > 500 && gone < 1001);
  await nextTurn();
  t.is(gone, 1001);
});

import test from "ava";
import { KeptAlgorithms } from "#test/index/network/hss.js";
import { subscriber } from "#test/support/lab.js";

test("an expanded key is kept until many other subscribers have come", (t) => {
  const [algorithms, { credentials }] = [new KeptAlgorithms(), subscriber()];
  const first = algorithms.for(credentials);
  t.is(algorithms.for(credentials), first);
  for (let i = 0; i < 16_384; i++) algorithms.for({ ...credentials });
  t.not(algorithms.for(credentials), first);
});

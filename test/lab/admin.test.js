import test from "ava";
import { testLab } from "#test/support/lab.js";

test("a second process of one lab takes a free admin port, unless the configuration names it", async (t) => {
  const first = await testLab(t, { only: [] });
  const port = Number(new URL(first.admin).port);
  // docs/reference/lab.md: admin is 11 after the first port.
  const second = await testLab(t, { only: [], port: port - 11 });
  const own = new URL(second.admin).port;
  t.not(Number(own), port);
  t.is((await fetch(`http://127.0.0.1:${own}/health`)).status, 200);
  await t.throwsAsync(testLab(t, { only: [], config: { admin: { port } } }), { code: "cannot-listen" });
});

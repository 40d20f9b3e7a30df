// The process of one row. A row's file exports a function of `t`, which has `teardown` as in the tests.
import { Missing } from "./programs.js";
import { judged } from "./report.js";
import { nextTurn } from "./rounds.js";

const teardowns = [];

async function finish(outcome) {
  while (teardowns.length > 0) await teardowns.pop()();
  process.send(outcome, () => process.exit());
}

for (const signal of ["SIGINT", "SIGTERM", "disconnect"])
  process.once(signal, () => finish({ error: "it was interrupted" }));

try {
  await nextTurn();
  const { default: measure } = await import(`../rows/${process.argv[2]}.js`);
  const measures = await measure({ teardown: (action) => teardowns.push(action) });
  await finish({ measures: measures.map(judged) });
} catch (error) {
  await finish(error instanceof Missing ? { missing: error.message } : { error: error.message });
}

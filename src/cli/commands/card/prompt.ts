import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { Interrupted } from "../../runtime/interrupt.js";

/** Asks on standard error. A hidden answer is not echoed. The end of the input counts as an empty answer. */
export function askOnce(question: string, { hidden = false } = {}): Promise<string> {
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr;
  const lines = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  // The echo is off by now, so nothing that is typed after the question shows.
  if (hidden) process.stderr.write(question);
  return new Promise<string>((resolve, reject) => {
    lines.on("close", () => resolve("")).on("SIGINT", () => reject(new Interrupted("SIGINT")));
    lines.question(hidden ? "" : question, resolve);
  }).finally(() => {
    lines.close();
    if (hidden) process.stderr.write("\n");
  });
}

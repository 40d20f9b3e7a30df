import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync } from "node:fs";
import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import test from "ava";
import { jsonLog, lossyWriter } from "#dist/lab/log.js";
import { send } from "#test/support/pki.js";
import { BIN, cleanEnv, scratch } from "#test/support/process.js";

test("a peer's control characters are escaped in the log, and read back whole", (t) => {
  const subject = "\u009b2J\u007f\u202e\u001b";
  let line;
  jsonLog("all", (text) => (line = text))({ type: "outcome", result: "ok", subject });
  t.regex(line, /^[ -~]+\n$/);
  t.is(JSON.parse(line).subject, subject);
});

test("a log that nobody reads takes bounded memory, and later says how many lines it lost", (t) => {
  const written = [];
  const stream = new Writable({ write: (chunk, _, done) => (written.push(chunk), done()) });
  const write = lossyWriter(stream);
  stream.cork();
  for (let i = 0; i < 20; i++) write("x".repeat(1 << 20));
  stream.uncork();
  write("next\n");
  t.is(written.length, 7);
  t.like(JSON.parse(written[5]), { level: "warn", text: "lines lost from this log: 15" });
});

for (const sink of ["a closed pipe", "a full disk"]) {
  const full = sink === "a full disk";
  (full && !existsSync("/dev/full") ? test.skip : test)(
    `the lab serves on when its log goes to ${sink}`,
    async (t) => {
      const log = full ? openSync("/dev/full", "w") : "pipe";
      const args = [
        "lab",
        "--json",
        "--port",
        "0",
        "--dir",
        scratch(),
        "--only",
        "nafs",
        "--log",
        "all",
        "-v",
      ];
      const child = spawn(process.execPath, [BIN, ...args], {
        env: cleanEnv(),
        stdio: ["ignore", "pipe", log],
      });
      t.teardown(() => child.kill("SIGKILL"));
      if (full) closeSync(log);
      else child.stderr.destroy();
      const [ready] = await once(createInterface({ input: child.stdout }), "line");
      for (let i = 0; i < 3; i++) t.is((await send(JSON.parse(ready).naf)).status, 401);
    },
  );
}

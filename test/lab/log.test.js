import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync } from "node:fs";
import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import test from "ava";
import { jsonLine, logTo, textLine } from "#test/index/lab/events.js";
import { send } from "#test/support/pki.js";
import { BIN, cleanEnv, scratch } from "#test/support/process.js";

const EVENT = {
  type: "outcome",
  time: new Date(2030, 0, 1, 14, 3, 27).getTime(),
  level: "info",
  party: "NAF",
  operation: "ua",
  result: "ok",
};

test("a peer's control characters are escaped in the log, and read back whole", (t) => {
  const subject = "\u009b2J\u007f\u202e\u001b";
  const event = { ...EVENT, subject, reason: subject };
  for (const format of [jsonLine, textLine(false)]) t.regex(format(event), /^[ -~]+$/);
  t.is(JSON.parse(jsonLine(event)).subject, subject);
});

test("a readable line has the time, server, peer, subscriber, outcome and request", (t) => {
  const subject = "001010000000001@ims.mnc001.mcc001.3gppnetwork.org";
  const http = { method: "GET", target: "/whoami", status: 200 };
  t.is(
    textLine(false)({ ...EVENT, peer: "192.0.2.7:49152", subject, http }),
    "14:03:27  NAF         192.0.2.7:49152  001010000000001  ok          GET /whoami 200",
  );
});

test("a readable line shortens an XCAP path", (t) => {
  const target = "/simservs.ngn.etsi.org/users/tel:+15550100/simservs.xml/~~/simservs/communication-waiting";
  const line = textLine(false)({ ...EVENT, http: { method: "PUT", target, status: 200 } });
  t.true(line.endsWith(" PUT .../simservs.xml/.../communication-waiting 200"), line);
});

test("a logged path has neither its query nor a barring password", (t) => {
  const logged = (target) => JSON.parse(jsonLine({ ...EVENT, http: { method: "PUT", target } })).request;
  t.is(logged("/a?token=1234"), "PUT /a");
  t.is(logged("http://me:1234@naf.example/a"), "PUT /a");
  t.is(logged("/users/sip:bob:1234@ims.example/d"), "PUT /users/sip:bob:***@ims.example/d");
  t.is(logged("/users/sip%3Abob%3A1234%40ims.example/d"), "PUT /users/sip:bob:***@ims.example/d");
  t.is(logged("/users/sip:bob@ims.example:5060/d"), "PUT /users/sip:bob@ims.example:5060/d");
});

test("a log that nobody reads takes bounded memory, and later says how many lines it lost", (t) => {
  const written = [];
  const stream = new Writable({ write: (chunk, _, done) => (written.push(chunk), done()) });
  const log = logTo(stream, "all", jsonLine);
  const write = (reason) => log({ ...EVENT, reason });
  stream.cork();
  for (let i = 0; i < 20; i++) write("x".repeat(1_000_000));
  stream.uncork();
  write("next");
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

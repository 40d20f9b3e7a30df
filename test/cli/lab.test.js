import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import test from "ava";
import { ASSIGNMENTS } from "#test/index/cli/commands.js";
import { BIN, cleanEnv, run, scratch, simstrap } from "#test/support/process.js";

const SMALL = ["--port", "0", "--only", "bsf", "--store", "memory"];

/** Starts the command line, and resolves once it has printed a line that matches. */
async function started(t, args, env, last) {
  const child = spawn(process.execPath, [BIN, ...args], { env: cleanEnv(env) });
  t.teardown(() => child.kill("SIGKILL"));
  const lines = [];
  for await (const line of createInterface({ input: child.stdout }))
    if (lines.push(line) && last.test(line)) break;
  return { child, output: lines.join("\n") };
}

test("env, status and a second lab find the lab that runs, and not one that was killed", async (t) => {
  const env = { SIMSTRAP_HOME: scratch() };
  const dir = join(scratch(), "it's $(a) lab");
  const { child, output } = await started(t, ["lab", ...SMALL, "--dir", dir], env, /simstrap lab env/);
  const [, bsf, port] = /bsf +(http:\S+:(\d+)\/) +the BSF, where a handset bootstraps/.exec(output);

  const exports = (await simstrap(["lab", "env"], { env })).stdout;
  const shell = await run("sh", ["-c", `${exports}echo "$SIMSTRAP_BSF $SIMSTRAP_CARD"`]);
  t.is(shell.stdout, `${bsf} ${join(dir, "card.json")}\n`);
  const { json } = await simstrap(["lab", "status", "--dir", dir, "--json"]);
  t.like(json.labs[0], { pid: child.pid, dir, health: "ok", endpoints: { bsf } });

  const second = await simstrap(["lab", "--port", port, "--only", "bsf", "--json"], { env });
  t.is(second.status, 2);
  t.regex(second.json.error.message, new RegExp(`^a lab is already running \\(process ${child.pid},`));

  child.kill("SIGKILL");
  await once(child, "exit");
  const after = await simstrap(["lab", "status", "--json"], { env });
  t.deepEqual([after.status, after.json.error.code], [3, "no-lab"]);
});

test("run gives the command a lab, exits with its status, and leaves nothing behind", async (t) => {
  const script = '"$0" "$1" bootstrap >&2 && echo "$SIMSTRAP_HOME"; exit 7';
  const flags = [...SMALL, "--log", "all", "--log-format", "text"];
  const { status, stdout, stderr } = await simstrap(
    ["lab", "run", ...flags, "--", "sh", "-c", script, process.execPath, BIN],
    { env: { SIMSTRAP_HOME: "" } },
  );
  t.is(status, 7);
  t.regex(stderr, /^\d\d:\d\d:\d\d +BSF +127\.0\.0\.1:\d+ +001010000000001 +ok +GBA_U, B-TID /m);
  t.regex(stdout, /^\S+simstrap-run-\w+\n$/);
  t.false(existsSync(stdout.trim()));
});

test("run passes a signal on, and names a program that is missing", async (t) => {
  const { child } = await started(
    t,
    ["lab", "run", ...SMALL, "--", "sh", "-c", "echo up; exec cat"],
    {},
    /up/,
  );
  child.kill("SIGTERM");
  t.is((await once(child, "exit"))[0], 143);
  const missing = await simstrap(["lab", "run", ...SMALL, "--", "no-such-program"]);
  t.is(missing.status, 2);
  t.regex(missing.stderr, /cannot run "no-such-program": there is no such program/);
});

test("a path stays text in fish and PowerShell", (t) => {
  t.is(ASSIGNMENTS.fish("A", "it's $a\\"), "set -gx A 'it\\'s $a\\\\'");
  t.is(ASSIGNMENTS.powershell("A", "it's \u2019$a"), "$env:A = 'it''s \u2019\u2019$a'");
});

import test from "ava";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SETTINGS, shellClient, withVariables } from "#test/index/conformance/ue.js";
import { K, OPC } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";

const PATIENT_MS = 60_000;
const settings = (changes) => ({
  ...Object.fromEntries(SETTINGS.map((name) => [name, name])),
  bsf: "http://bsf.localhost/",
  url: "http://naf.localhost/",
  k: K,
  opc: OPC,
  home: scratch(),
  ...changes,
});

/** A process that has ended stays a zombie where nothing reaps orphans, as in many containers. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return !existsSync("/proc/self") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

async function until(holds) {
  while (!holds()) await sleep(20);
}

test("property: a value reaches the client as one word, however its placeholder is quoted", async (t) => {
  const hostile = fc.constantFrom(
    "$(exit 3)",
    "`exit 3`",
    "'; exit 3; '",
    '"; exit 3; "',
    "*",
    " a  b ",
    "{k}",
    "\\",
    "\n",
  );
  const property = fc.asyncProperty(fc.array(fc.oneof(hostile, fc.string())), async (parts) => {
    const given = settings({ impi: parts.join("") });
    const words = String.raw`{impi} "<{impi}>" '<{impi}>' "it's {impi}" '\'{impi} \"{impi}`;
    await shellClient(`printf '%s\\0' ${words} > {home}/out`, PATIENT_MS)(given);
    const { impi } = given;
    const expected = [impi, `<${impi}>`, `<${impi}>`, `it's ${impi}`, `\\${impi}`, `"${impi}`, ""];
    return readFileSync(join(given.home, "out"), "utf8") === expected.join("\0");
  });
  await holds(t, property, 25);
});

test("property: a command without placeholders is left as it is", async (t) => {
  const piece = fc.oneof(fc.string(), fc.constantFrom("${url}", "{print}", "{}", "'", '"'));
  // A random string can spell a short placeholder, such as {k}.
  const commands = fc
    .array(piece)
    .map((pieces) => pieces.join(" "))
    .filter((command) => !/\{(k|opc|sqn|url|bsf)\}/.test(command));
  await holds(
    t,
    fc.property(commands, (command) => withVariables(command) === command),
  );
});

test("a client that hangs is stopped, with all that it started", async (t) => {
  const given = settings();
  const stopper = new AbortController();
  const running = shellClient(
    "sleep 600 & echo $! > {home}/new; mv {home}/new {home}/pid; wait",
    PATIENT_MS,
    stopper.signal,
  )(given);
  await until(() => existsSync(join(given.home, "pid")));
  stopper.abort(new Error("interrupted"));
  await t.throwsAsync(running, { message: "interrupted" });
  await until(() => !isRunning(Number(readFileSync(join(given.home, "pid"), "utf8"))));
  t.deepEqual(await shellClient("sleep 600", 50)(given), {
    status: undefined,
    how: "was stopped after 0.05 s",
  });
});

test("what a client leaves running does not hold up the next case", async (t) => {
  t.is((await shellClient("sleep 600 & exit 4", PATIENT_MS)(settings())).status, 4);
});

test("a client's last words are kept as text, without the card's keys", async (t) => {
  const { how } = await shellClient(
    String.raw`printf 'K is {k}\n\033[2Jbye\n' >&2; exit 1`,
    PATIENT_MS,
  )(settings());
  t.regex(how, /^ended with status 1, saying: K is \*+ \/ .*bye$/);
  t.false(how.includes("\x1b"));
});

test("a client that is not there is bad input", async (t) => {
  await t.throwsAsync(shellClient("./no-such-client", PATIENT_MS)(settings()), {
    code: "cannot-exec",
    message: /no-such-client/,
  });
});

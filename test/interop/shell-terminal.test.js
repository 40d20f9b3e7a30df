// The shell in a real terminal, which tmux provides. Its card is behind a modem, so it counts as a real one.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { run, scratch } from "#test/support/process.js";
import { SIMSTRAP, cardFile, serveCard, until } from "#test/support/served.js";

/** Runs the command line in a tmux server of its own. */
async function terminal(t, home, args) {
  const socket = join(scratch(), "tmux");
  const tmux = (...words) =>
    run("tmux", ["-S", socket, "-f", "/dev/null", ...words], { env: { SIMSTRAP_HOME: home } });
  t.teardown(() => tmux("kill-server"));
  const script = '"$@"; echo "ended with $?"; exec cat';
  await tmux("new-session", "-d", "-x", "120", "-y", "200", "sh", "-c", script, "sh", ...SIMSTRAP, ...args);
  let screen = "";
  const shows = (pattern) =>
    until(String(pattern), async () =>
      pattern.test((screen = (await tmux("capture-pane", "-p")).stdout.trimEnd())),
    ).catch((error) => Promise.reject(new Error(`${error.message} in:\n${screen}`)));
  return {
    shows,
    screen: () => screen,
    /** Presses keys, and waits for the screen. */
    type: async (keys, pattern) => (await tmux("send-keys", ...keys), shows(pattern)),
  };
}

test("the shell completes, asks, holds the PIN, and remembers its lines but no secret", async (t) => {
  const [path, home] = [await cardFile({ pin: "7391", adm: "64208642" }), scratch()];
  const { card } = await serveCard(t, path, ["--modem"]);
  const { type, shows, screen } = await terminal(t, home, ["shell", "--card", card]);
  await shows(/MF>$/);
  await type(["rea", "Tab"], /MF> read$/);
  await type([" imsi", "Tab"], /MF> read EF_IMSI$/);
  await type(["Enter"], /needs the PIN\n.*\nMF>$/);
  await type(["pin verify", "Enter"], /PIN:$/);
  await type(["7391", "Enter"], /The PIN is right\.\nMF>$/);
  await type(["Up", "Up"], /MF> read EF_IMSI$/);
  await type(["Enter"], /\n001010000000001\nMF>$/);
  await type(["cd is", "Tab"], /MF> cd ADF_ISIM\/$/);
  await type(["Enter"], /MF\/ADF_ISIM>$/);
  await type(["ls", "Enter"], /EF_NAFKCA.*\nMF\/ADF_ISIM>$/);
  await type(["half a line", "C-c"], /\^C\nMF\/ADF_ISIM>$/);
  t.notRegex(screen(), /7391/);

  const write = ["write EF_IMPI a@b.test --adm 64208642", "Enter"];
  await type(write, /-> "a@b.test"\nChange the card\? \[y\/N\]$/);
  await type(["Enter"], /nothing was written\n.*\nMF\/ADF_ISIM>$/);
  t.deepEqual(JSON.parse(readFileSync(path, "utf8")).files, {});
  await type(write, /\[y\/N\]$/);
  await type(["y", "Enter"], /\na@b.test\nMF\/ADF_ISIM>$/);
  await type(["Up"], /> ls$/);
  await type(["C-u", "C-d"], /ended with 0$/);
  t.is(
    readFileSync(join(home, "shell-history"), "utf8"),
    "read EF_IMSI\npin verify\nread EF_IMSI\ncd ADF_ISIM/\nls\n",
  );

  const next = await terminal(t, home, ["shell", "--card", card]);
  await next.shows(/MF>$/);
  await next.type(["Up", "Up"], /MF> cd ADF_ISIM\/$/);
  await next.type(["C-u", "exit", "Enter"], /ended with 0$/);
});

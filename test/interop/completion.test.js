import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { BIN, run, scratch } from "#test/support/process.js";

async function printed(name, ...args) {
  const path = join(scratch(), name);
  writeFileSync(path, (await run(process.execPath, [BIN, ...args])).stdout);
  return path;
}

test("bash completes commands and flags, and leaves a flag's value to its file names", async (t) => {
  const script = await printed("simstrap.bash", "completion", "bash");
  const offer = 'source "$0"; COMP_WORDS=(simstrap "$@"); COMP_CWORD=$#; _simstrap; echo "${COMPREPLY[*]}"';
  const offered = async (...words) => (await run("bash", ["-c", offer, script, ...words])).stdout.trim();
  t.is(await offered("boot"), "bootstrap");
  t.is(await offered("card", "re"), "read resize");
  t.is(await offered("card", "read", "EF_IMSI", "--rec"), "--record");
  t.is(await offered("lab", "--dir", "s"), "");
});

test("zsh completes a command and a flag at its prompt", async (t) => {
  const script = await printed("_simstrap", "completion", "zsh");
  // A second zsh runs in a terminal of the first, which waits for each thing that it prints.
  const dialogue = `
    zmodload zsh/zpty
    zpty inner zsh -f -i
    zpty -w inner 'simstrap() { print "ran: $* ." }; fpath=('$1' $fpath); autoload compinit; compinit -u -D; print rea""dy'
    zpty -r inner line '*ready*'
    zpty -w inner $'simstrap card rea\\t--reco\\t1'
    zpty -r inner line '*ran: *.*'
    print -r -- $line`;
  const { stdout } = await run("zsh", ["-f", "-c", dialogue, "zsh", join(script, "..")], {
    env: { TERM: "xterm" },
  });
  t.regex(stdout, /ran: card read --record 1 \./);
});

test("man shows the page with no warning", async (t) => {
  const page = await printed("simstrap.1", "man");
  const { stdout, stderr } = await run("man", ["--warnings", "-l", page], { env: { MANWIDTH: "200" } });
  t.is(stderr, "");
  t.regex(
    stdout,
    /simstrap card read \[options\] <path>[^]*--record[^]*simstrap card read EF_IMSI --card card\.json/,
  );
});

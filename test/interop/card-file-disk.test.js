// A disk that is really full or read-only: a small tmpfs in a mount namespace of the test's own.
import { fileURLToPath } from "node:url";
import test from "ava";
import { CHAIN } from "#test/support/card.js";
import { BIN, run, scratch } from "#test/support/process.js";

const CARD_USER = fileURLToPath(new URL("../support/card-user.js", import.meta.url));

async function onSpoiledDisk(spoil, mend) {
  const script = `
    new() { "$NODE" "$BIN" card new "$1" --imsi ${CHAIN.imsi} --k ${CHAIN.k} --opc ${CHAIN.opc} 2>&1 >/dev/null; }
    use() { "$NODE" "$CARD_USER" card.json 1 0 "$1" 2>&1 | grep -E '^(seq|InputError)'; }
    mount -t tmpfs -o size=64k tmpfs "$DISK" && cd "$DISK" && new card.json || exit 1
    before=$(cat card.json)
    ${spoil}
    use 0
    use 1
    new other.json | head -n 1
    [ "$(cat card.json)" = "$before" ] && ls -A | grep -v filler
    ${mend}
    use 1`;
  const { stdout } = await run("unshare", ["--mount", "sh", "-c", script], {
    env: { NODE: process.execPath, BIN, CARD_USER, DISK: scratch() },
  });
  return stdout
    .replace(/"[^"]*\//g, '"')
    .trim()
    .split("\n");
}

const outcome = (cause) => [
  `InputError: cannot write "card.json": ${cause}`,
  `error: cannot write "other.json": ${cause}`,
  "card.json",
  "seq 1",
];

test("on a full disk a card answers no challenge, stays whole, and leaves no other file", async (t) => {
  t.deepEqual(
    await onSpoiledDisk("cat /dev/zero >filler 2>/dev/null", "rm filler"),
    outcome("the disk is full"),
  );
});

test("in a read-only folder a card can be read, but answers no challenge", async (t) => {
  const remount = (mode) => `mount -o remount,${mode} "$DISK"`;
  t.deepEqual(
    await onSpoiledDisk(remount("ro"), remount("rw")),
    outcome("its folder is read-only for this user"),
  );
});

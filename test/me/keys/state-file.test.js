import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { InputError, MobileEquipment } from "simstrap";
import { StateFile } from "#test/index/me/keys.js";
import { Terminal } from "#test/index/me/local-keys.js";
import { cardFor } from "#test/support/lab.js";
import { run, scratch, simstrap } from "#test/support/process.js";
import { fc, holds } from "#test/support/property.js";
import { hex, vectors } from "#test/support/vectors.js";

/** Made from the first chain of vectors/gba.json. It must open for ever, so it is never edited. */
const VERSION_1 = readFileSync(new URL("../../fixtures/me-version-1.json", import.meta.url), "utf8");
const [chain] = vectors("gba").chains;

function homeWith(content) {
  const home = scratch();
  writeFileSync(join(home, "me.json"), content);
  return home;
}

const contentOf = (home) => readFileSync(join(home, "me.json"), "utf8");
const meIn = (home) =>
  new MobileEquipment(cardFor(), {
    home,
    http: { send: () => Promise.reject(new Error("there is no BSF")) },
  });

test("a state of version 1 opens, and gives its NAF key and its Ks_local", async (t) => {
  const me = meIn(homeWith(VERSION_1));
  t.is(hex((await me.nafKey("naf.example")).key), chain.ksExtNaf);
  const { key, btid, expires } = await new Terminal(me).check();
  t.deepEqual(
    [hex(key), btid, expires.toISOString()],
    [chain.localKey.ksLocal, chain.btid, "2099-01-01T00:00:00.000Z"],
  );
});

test("a damaged state is named without its keys, and left as it is until forget", async (t) => {
  for (const [content, cause] of [
    ["", /damaged|empty/],
    [VERSION_1.slice(0, -40), /it is not JSON$/],
    ["null", /it is not an ME's state$/],
    [
      VERSION_1.replace(chain.localKey.ksLocal, `${chain.localKey.ksLocal}x`),
      /localKeys\[0\]\.key must be lower-case hex/,
    ],
    [VERSION_1.replace('"expires": 4070908800000', '"expires": 1e99'), /bootstraps\[0\]\.expires/],
  ]) {
    const home = homeWith(content);
    const error = await t.throwsAsync(meIn(home).nafKey("naf.example"), {
      instanceOf: InputError,
      message: cause,
    });
    t.regex(error.hint, /simstrap forget/);
    t.notRegex(error.message, /[0-9a-f]{16}/);
    t.is(contentOf(home), content);
    await meIn(home).forget();
    t.false(existsSync(join(home, "me.json")));
  }
});

test("a state of a newer version is refused, and never overwritten", async (t) => {
  const newer = VERSION_1.replace('"version": 1', '"version": 2');
  const home = homeWith(newer);
  await t.throwsAsync(
    new StateFile(home).update((state) => state),
    { code: "newer-format" },
  );
  const { status, json } = await simstrap(["local-key", "list", "--json"], { env: { SIMSTRAP_HOME: home } });
  t.deepEqual([status, json.error.code], [2, "newer-format"]);
  t.is(contentOf(home), newer);
});

test("processes that share a folder lose none of one another's keys", async (t) => {
  const home = join(scratch(), "new");
  const writer = `
    import { KeyRing } from "#dist/me/keys/key-ring.js";
    import { StateFile } from "#dist/me/keys/state-file.js";
    const ring = new KeyRing(new StateFile(process.argv[1]), "1", Date.now);
    const key = ${JSON.stringify(JSON.parse(VERSION_1).localKeys[0])};
    for (let i = 10; i < 25; i++) await ring.saveLocalKey({ ...key, terminalId: process.argv[2] + i });`;
  const results = await Promise.all(
    ["01", "02", "03"].map((name) =>
      run(process.execPath, ["--input-type=module", "-e", writer, home, name]),
    ),
  );
  t.deepEqual(
    results.map(({ stderr }) => stderr),
    ["", "", ""],
  );
  t.is((await new StateFile(home).read()).localKeys.length, 45);
  if (process.platform !== "win32") t.is(statSync(join(home, "me.json")).mode & 0o777, 0o600);
});

test("property: a state with any value changed gives keys or a typed error", async (t) => {
  const home = scratch();
  const lists = fc.constantFrom("bootstraps", "nafKeys", "tmpis", "localKeys");
  const changed = fc.asyncProperty(
    lists,
    fc.nat(10),
    fc.jsonValue({ maxDepth: 1 }),
    async (list, at, value) => {
      const state = JSON.parse(VERSION_1);
      const field = Object.keys(state[list][0])[at];
      if (field) state[list][0][field] = value;
      else state[list] = value;
      writeFileSync(join(home, "me.json"), JSON.stringify(state));
      await new Terminal(meIn(home)).list().catch((error) => {
        if (error.code !== "bad-me-state" && error.code !== "card-refused") throw error;
      });
    },
  );
  await holds(t, changed, 100);
});

test("forget also removes the keys that a process left when it died in its first write", async (t) => {
  const [home, deadPid] = [scratch(), 2 ** 30];
  mkdirSync(join(home, "me.json.lock"));
  writeFileSync(join(home, "me.json.lock", `${deadPid}-0-0`), "");
  writeFileSync(join(home, `.me.json.${deadPid}.tmp`), VERSION_1);
  await meIn(home).forget();
  t.deepEqual(readdirSync(home), []);
});

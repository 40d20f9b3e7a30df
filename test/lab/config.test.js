import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { readConfig } from "#test/index/lab/config.js";
import { openStore } from "#test/index/network/store.js";
import { scratch } from "#test/support/process.js";

function read(content) {
  const path = join(scratch(), "lab.yaml");
  writeFileSync(path, content);
  return readConfig(path);
}

const withPassword = (password) => `hss:\n  digestUsers:\n    - impi: a@b\n      password: ${password}\n`;
const refused = (t, content, message) => t.throwsAsync(read(content), { code: "bad-config", message });

test("an empty address, path or password is refused, however YAML writes it", async (t) => {
  for (const nothing of ["", '""', "~", "null"]) {
    await refused(t, `bind: ${nothing}\n`, /line 1: bind: it is empty/);
    await refused(t, `bsf:\n  bind: ${nothing}\n`, /line 2: bsf.bind: it is empty/);
    await refused(t, `dir: ${nothing}\n`, /line 1: dir: it is empty/);
    await refused(t, withPassword(nothing), /line 4: hss.digestUsers\[0\].password: it is empty/);
  }
});

test("a null section has its defaults, and a quoted null is text", async (t) => {
  const { bsf, hss } = await read(`bsf: null\nproxy: ~\n${withPassword('"null"')}`);
  t.is(bsf.lifetimeSeconds, 3600);
  t.is(hss.digestUsers[0].password, "null");
});

test("a code page is refused in a value, and passes in a comment", async (t) => {
  await refused(t, Buffer.from(withPassword("hörse"), "latin1"), /line 4: .*save the file as UTF-8/);
  t.like(await read(Buffer.from("port: 9000 # für Jörg\n", "latin1")), { port: 9000 });
  for (const encoding of ["utf8", "utf16le"]) {
    const { hss } = await read(Buffer.from(withPassword("hörse"), encoding));
    t.is(hss.digestUsers[0].password, "hörse");
  }
});

test("a pasted configuration may keep its fence, and is told of a no-break space", async (t) => {
  t.like(await read("```yaml\nport: 9000\n```\n"), { port: 9000 });
  await refused(
    t,
    "port:\u00a01\ndir: a\n",
    /line 1: not valid YAML \(a no-break space in place of a space\)$/,
  );
});

test("one anchor serves any number of profiles, also through a merge", async (t) => {
  const uses = Array.from(
    { length: 500 },
    (_, i) => `    "${i}": ${i % 2 ? "*gold" : "{ <<: *gold, sim: true }"}\n`,
  );
  const { hss } = await read(`hss:\n  profiles:\n    first: &gold { uss: [{ id: 7 }] }\n${uses.join("")}`);
  t.like(hss.profiles, { 498: { uss: [{ id: 7 }], sim: true }, 499: { uss: [{ id: 7 }], sim: false } });
});

test("an alias means the latest anchor of its name", async (t) => {
  const config = await read("bsf: &a { port: &p 1 }\nzh: { port: &p 2 }\nzn: *a\nnbsp: { port: *p }\n");
  t.like(config, { zn: { port: 1 }, nbsp: { port: 2 } });
});

test("a repeated key, and an alias that is unknown, circular or vast, are refused by their line", async (t) => {
  await refused(t, 'port: 1\nbsf:\n  port: 2\n  "port": 3\n', /line 4: not valid YAML \(duplicate key\)$/);
  await refused(t, "port: 1\nbsf: *none\n", /line 2: this alias has no anchor/);
  await refused(t, "bsf: &a\n  port: *a\n", /line 2: this alias is inside its own anchor/);
  const levels = Array.from({ length: 9 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(10).fill(`*a${i}`)}]\n`);
  await refused(t, `a0: &a0 x\n${levels.join("")}`, /line 8: aliases expand to more than/);
});

test("of many mistakes, the first hundred are listed and the rest counted", async (t) => {
  await refused(
    t,
    Array.from({ length: 150 }, (_, i) => `x${i}: 1\n`).join(""),
    /x99: no such setting\nand 50 more$/,
  );
});

test("a store that is nearly memory or Redis is not taken for a folder", async (t) => {
  for (const store of [
    "Memory",
    "MEMORY",
    "memory.",
    "ｍｅｍｏｒｙ",
    ":memory:",
    "redis",
    "LMDB",
    "localhost:6379",
    "redis:/host",
  ]) {
    await refused(t, `store: "${store}"\n`, /line 1: store: .*memory in lower case/);
    await t.throwsAsync(openStore(store), { code: "bad-store" });
  }
  for (const store of ["memory", "./Memory", "memory-1", "C:\\keys", "redis://127.0.0.1:6379"])
    t.like(await readConfig({ store }), { store });
});

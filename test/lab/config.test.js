import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { readConfig } from "#dist/lab/config/read.js";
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

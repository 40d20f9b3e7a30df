import { cpSync, readFileSync, rmSync, symlinkSync, truncateSync } from "node:fs";
import { basename, join } from "node:path";
import test from "ava";
import bundles from "#dist/cli/bundles.cjs";
import { IMPI, labProcess } from "#test/support/lab.js";
import { BIN, run, scratch } from "#test/support/process.js";

test("V8 accepts the bytecode of each bundle", (t) => {
  for (const name of Object.keys(bundles.BUNDLES)) {
    const { source, bytecode } = bundles.filesOf(name);
    t.false(bundles.compile(source, readFileSync(bytecode)).cachedDataRejected, name);
  }
});

test("a bootstrap runs from the bundle alone, without its bytecode, and without the bundle", async (t) => {
  const { bsf, card } = await labProcess(t);
  const [project, copy] = [join(BIN, "../.."), scratch()];
  for (const name of ["bin", "dist", "package.json"])
    cpSync(join(project, name), join(copy, name), { recursive: true });
  const inCopy = (path) => join(copy, "dist/cli", basename(path));
  const { source, bytecode } = bundles.filesOf("handset");
  const changes = {
    "no packages": () => undefined,
    "broken bytecode": () => truncateSync(inCopy(bytecode), 1000),
    "no bytecode": () => rmSync(inCopy(bytecode)),
    "no bundle": () => (
      rmSync(inCopy(source)),
      symlinkSync(join(project, "node_modules"), join(copy, "node_modules"))
    ),
  };
  for (const [name, change] of Object.entries(changes)) {
    change();
    const args = [join(copy, "bin/simstrap.js"), "bootstrap", "--json", "--card", card, "--bsf", bsf];
    const { stdout, stderr } = await run(process.execPath, args);
    t.like(JSON.parse(stdout), { mode: "GBA_U", impi: IMPI }, `${name}: ${stderr}`);
  }
});

test("only a bootstrap that is traced loads the whole catalogue", async (t) => {
  const holdsCatalogue = (name) =>
    readFileSync(bundles.filesOf(name).source, "utf8").includes("catalogue/index.js");
  t.deepEqual(["handset", "traced"].map(holdsCatalogue), [false, true]);
  const { bsf, card } = await labProcess(t);
  const args = [BIN, "bootstrap", "-v", "--card", card, "--bsf", bsf];
  const { stderr } = await run(process.execPath, args, { env: { SIMSTRAP_HOME: scratch() } });
  t.regex(stderr, /EF_GBABP/);
});

import { mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { run, scratch } from "#test/support/process.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** A user's project with what `npm pack` would ship, and only the dependencies that the package declares. */
test.before(async (t) => {
  const project = scratch();
  const { files, dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const target = join(project, "node_modules", "simstrap");
  mkdirSync(target, { recursive: true });
  await run("cp", ["-R", "package.json", ...files.filter((name) => !name.startsWith("!")), target], {
    cwd: ROOT,
  });
  for (const name of Object.keys(dependencies)) {
    const link = join(project, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), link);
  }
  writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  t.context = { project, target };
});

test("the demo runs from the shipped files, with no optional or development dependency", async (t) => {
  const { status, stderr } = await run(process.execPath, [
    join(t.context.target, "bin", "simstrap.js"),
    "demo",
  ]);
  t.deepEqual({ status, stderr }, { status: 0, stderr: "" });
});

test("a strict TypeScript program compiles against the shipped types, and runs", async (t) => {
  const { project } = t.context;
  writeFileSync(
    join(project, "main.ts"),
    `import { MobileEquipment, openCard, startLab } from "simstrap";
     import { decodeResponse } from "simstrap/apdu";
     import { milenageOpc } from "simstrap/crypto";
     await using lab = await startLab();
     await using card = await openCard(lab.endpoints.card);
     using me = new MobileEquipment(card, { bsf: lab.endpoints.bsf });
     const response: Response = await me.fetch(lab.endpoints.naf + "whoami");
     const opc: Uint8Array = milenageOpc(new Uint8Array(16), new Uint8Array(16));
     console.log(response.status, decodeResponse(Uint8Array.of(0x90, 0)).sw, opc.length);`,
  );
  const flags =
    "--strict --module nodenext --target es2022 --lib es2023,esnext.disposable --types node".split(" ");
  const tsc = join(ROOT, "node_modules", "typescript", "bin", "tsc");
  t.like(await run(process.execPath, [tsc, ...flags, "main.ts"], { cwd: project }), {
    status: 0,
    stdout: "",
  });
  t.true(readdirSync(project).includes("main.js"));
  t.like(await run(process.execPath, ["main.js"], { cwd: project }), { status: 0, stdout: "200 36864 16\n" });
});

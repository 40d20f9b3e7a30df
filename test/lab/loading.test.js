import test from "ava";
import { run } from "#test/support/process.js";

/** Runs `code` in a new process, and resolves to the URLs of all that it loaded. */
async function loadedBy(code) {
  const program = `import { Session } from "node:inspector";
    const { startLab } = await import(${JSON.stringify(import.meta.resolve("#dist/index.js"))});
    ${code}
    const session = new Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => console.log(params.url));
    session.post("Debugger.enable");`;
  return (await run(process.execPath, ["--input-type=module", "--eval", program])).stdout;
}

test("a lab starts without the libraries that only some requests and settings need", async (t) => {
  const loaded = await loadedBy("await (await startLab()).close();");
  t.regex(loaded, /roles\/pki-portal\.js/);
  t.notRegex(loaded, /node_modules\/(@peculiar|yaml|saxes|ioredis)\//);
});

test("a role that does not run is not loaded", async (t) => {
  const loaded = await loadedBy('await (await startLab({ only: ["bsf"], store: "memory" })).close();');
  t.deepEqual(loaded.match(/(?<=lab\/roles\/).*(?=\.js)/g).sort(), ["admin", "bsf", "index"]);
  t.notRegex(loaded, /node_modules\/lmdb\/|network\/diameter\//);
});

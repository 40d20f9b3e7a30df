// Joins the modules of the commands that scripts call in loops into one file, with V8's bytecode for it.
// Node takes longer to find, read and compile 130 modules than a handset takes to bootstrap.
// Without the bytecode, `simstrap bootstrap` takes 10% more CPU time.
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { build } from "esbuild";
import bundles from "#dist/cli/bundles.cjs";
import { writeFileAtomic } from "#dist/io/atomic-file.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const CLI = join(ROOT, "dist", "cli");
/** Every run that imports one of these needs it. Other packages are loaded from node_modules when they are needed. */
const INLINED = ["commander", "@noble/ciphers", "@noble/hashes", "zod"];

/**
 * What the ME imports on demand, and these bundles' commands never ask for. A bundle's size is a quarter of the time
 * that its command adds to Node's own.
 */
const NEVER_LOADED = {
  handset: ["./local-keys/terminal.js", "./ua/client.js", "./ua/access.js"],
  fetch: ["./local-keys/terminal.js"],
};

/** Each module goes on finding files, and child processes, from its own place in dist/. */
function withOwnUrl(path) {
  const place = JSON.stringify(relative(CLI, path).replaceAll("\\", "/"));
  return readFileSync(path, "utf8")
    .replace("const require = createRequire(import.meta.url);", "")
    .replaceAll("import.meta.url", `new URL(${place}, require("node:url").pathToFileURL(bundlePath))`);
}

const onlyCommands = (bundle) => ({
  name: "only-commands",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\.\/commands\// }, ({ path, importer }) => {
      const command = path.replace(/^\.\/commands\/|(\/index)?\.js$/g, "").replace("/", " ");
      const leftOut = basename(importer) === "command-table.js" && !bundles.BUNDLES[bundle].includes(command);
      return leftOut ? { external: true } : undefined;
    });
    onResolve({ filter: /\/trace\/open\.js$/ }, () => (bundle === "traced" ? undefined : { external: true }));
    onResolve({ filter: /^\.\// }, ({ path, kind }) =>
      kind === "dynamic-import" && NEVER_LOADED[bundle]?.includes(path) ? { external: true } : undefined,
    );
    onResolve({ filter: /^[\w@]/ }, ({ path }) =>
      INLINED.some((name) => path.startsWith(name)) ? undefined : { external: true },
    );
    onLoad({ filter: /\.js$/ }, ({ path }) =>
      path.startsWith(join(ROOT, "dist")) ? { contents: withOwnUrl(path) } : undefined,
    );
  },
});

/** With plain quotation marks: one character beyond Latin-1 makes V8 hold the whole bundle at two bytes a character. */
function licenceOf(name) {
  const text = readFileSync(join(ROOT, "node_modules", name, "LICENSE"), "utf8");
  return `${name}\n${text.replace(/[“”]/g, '"')}`;
}

async function sourceOf(bundle) {
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: ["./dist/cli/main.js"],
    bundle: true,
    platform: "node",
    format: "cjs",
    // Less source is less to read at each start. Names are kept, for stack traces.
    minifyWhitespace: true,
    lineLimit: 200,
    supported: { "dynamic-import": false },
    banner: { js: '(function (require, bundlePath) {\n"use strict";\nconst module = {};' },
    footer: { js: `return module.exports.main;\n})\n/*\n${INLINED.map(licenceOf).join("\n")}*/` },
    plugins: [onlyCommands(bundle)],
    write: false,
  });
  return outputFiles[0].contents;
}

/** V8 would leave each function for its first call. It takes bytecode only under the flags that it was saved with. */
function bytecodeOf(source) {
  setFlagsFromString("--no-lazy");
  const script = bundles.compile(source);
  setFlagsFromString("--lazy");
  return script.createCachedData();
}

for (const name of Object.keys(bundles.BUNDLES)) {
  const { source, bytecode } = bundles.filesOf(name);
  const text = await sourceOf(name);
  // V8 tells sources apart only by their length, so no bytecode may outlive its own, whichever Node made it.
  for (const file of readdirSync(CLI))
    if (file.startsWith(`${name}.bundle.v`)) rmSync(join(CLI, file), { force: true });
  writeFileAtomic(source, text, { mode: 0o644 });
  writeFileAtomic(bytecode, bytecodeOf(source), { mode: 0o644 });
}

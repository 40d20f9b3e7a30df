import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { Linter } from "eslint";
import { scratch } from "#test/support/process.js";
import { importRulesFor } from "../../scripts/import-rules.js";

/** Writes a source tree, and gives what the rules say of its first file. */
function lint(files) {
  const root = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  const config = {
    files: ["**/*.ts"],
    plugins: { imports: importRulesFor(root) },
    rules: { "imports/point-down": "error", "imports/no-cycle": "error" },
  };
  const [[name, text]] = Object.entries(files);
  return new Linter({ cwd: root }).verify(text, config, join(root, name)).map(({ message }) => message);
}

test("an import may point down, or stay in its folder", (t) => {
  t.deepEqual(lint({ "me/a.ts": 'import "../core/b.js"; import "./c.js";', "me/c.ts": "" }), []);
});

test("an import along a row, upwards, or from an unknown folder is refused", (t) => {
  t.deepEqual(lint({ "me/a.ts": 'import "../uicc/b.js";' }), ["me/ may not import uicc/."]);
  t.deepEqual(lint({ "core/a.ts": 'export * from "../me/b.js";' }), ["core/ may not import me/."]);
  t.deepEqual(lint({ "misc/a.ts": 'import "../core/b.js";' }), ["misc/ has no place among the layers."]);
});

test("a cycle is refused, even through a dynamic import and an import of types", (t) => {
  const files = {
    "me/a.ts": 'await import("./b.js");',
    "me/b.ts": 'import type { C } from "./c.js";',
    "me/c.ts": 'export { a } from "./a.js";',
  };
  const route = ["a.ts", "b.ts", "c.ts", "a.ts"].map((name) => join("me", name)).join(" -> ");
  t.deepEqual(lint(files), [`Circular import: ${route}`]);
});

import test from "ava";
import { readFileSync, readdirSync } from "node:fs";
import ts from "typescript";
import { nameOptionsAsFlags, onCommandLine, option, traceHint } from "#test/index/core.js";
import { simstrap } from "#test/support/process.js";

const SRC = new URL("../../src/", import.meta.url);
const FILES = readdirSync(SRC, { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"));
const read = (file) => readFileSync(new URL(file, SRC), "utf8");

/** Only the command line shows the catalogue's texts. */
const MAY_NAME_FLAGS = /^(cli\/|core\/error-catalogue\/|core\/option-names\.ts)/;
/** Properties of CSS, and the flags of other programs. */
const NOT_OURS = /var\(--[\w-]*|--[\w-]+:|^--p$|pcscd( --\w+)+|--omit=|--heap-|fsdump without --json/g;

function flagsIn(source) {
  if (!/--[a-z]|-v\b/.test(source)) return [];
  const flags = [];
  const visit = (node) => {
    if (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node))
      flags.push(...(node.text.replace(NOT_OURS, "").match(/(?<![\w-])(--[a-z][\w-]*|-v\b)/g) ?? []));
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("source.ts", source, ts.ScriptTarget.Latest));
  return flags;
}

test("the search finds flags in strings and templates, and not in comments, code or CSS", (t) => {
  const source =
    '// --a\n--left; f("add --force", `${x} (--mode u) or -v`, "color: var(--ink); --ink: red");';
  t.deepEqual(flagsIn(source), ["--force", "--mode", "-v"]);
});

test("no text of the library names a flag", (t) => {
  const found = FILES.filter((file) => !MAY_NAME_FLAGS.test(file)).flatMap((file) =>
    flagsIn(read(file)).map((flag) => `${file}: ${flag}`),
  );
  t.deepEqual(found, [], "name it with option() of src/core/option-names.ts");
});

test("advice names the library's options, and on the command line flags that exist", (t) => {
  const advice = () => [option("timeoutMs"), option("keyCenter"), option("mode", "u"), onCommandLine("more")];
  t.deepEqual(advice(), ["`timeoutMs`", "`keyCenter`", '`mode: "u"`', ""]);
  t.notRegex(traceHint("it"), /-v/);
  nameOptionsAsFlags();
  t.deepEqual(advice(), ["--timeout", "--key-center", "--mode u", "more"]);
  t.is(traceHint("it"), "Add -vv to see it.");

  const flags = FILES.filter((file) => file.startsWith("cli/")).flatMap((file) => flagsIn(read(file)));
  const names = FILES.flatMap((file) => [...read(file).matchAll(/(?<![.\w])option\("([\w.]+)"/g)]);
  t.deepEqual(
    names.map(([, name]) => option(name)).filter((flag) => flag !== "-vv" && !flags.includes(flag)),
    [],
  );
});

test("the command line words advice with flags, also where a module words it as it loads", async (t) => {
  const nonce = Buffer.alloc(32, 1).toString("base64");
  t.regex(
    (await simstrap(["explain", nonce])).stdout,
    /give --k with --op or --opc, or a card file with --card/,
  );
});

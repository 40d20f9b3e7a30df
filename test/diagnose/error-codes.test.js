import test from "ava";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ERRORS, ERROR_AREAS } from "#test/index/core.js";
import { scratch, simstrap } from "#test/support/process.js";
import { scanErrors } from "./error-scan.js";

const SRC = fileURLToPath(new URL("../../src/", import.meta.url));

/** Each code with its exit statuses, as the table writes them. */
function listed(codes) {
  const statusesOf = (name) => new Set(codes.filter(({ code }) => code === name).map(({ status }) => status));
  const names = [...new Set(codes.map(({ code }) => code))].sort();
  return names.map((name) => `\`${name}\` ${[...statusesOf(name)].sort().join(", ")}`);
}

test("the catalogue gives each code the exit statuses of the classes that it is thrown with", (t) => {
  const files = readdirSync(SRC, { recursive: true }).filter((file) => file.endsWith(".ts"));
  const { codes, unread } = scanErrors(files.map((file) => join(SRC, file)));
  t.deepEqual(unread, [], "an error's code must be a string literal");
  const declared = [...ERRORS].flatMap(([code, { exit }]) => exit.map((status) => ({ code, status })));
  t.deepEqual(listed(declared), listed(codes));
});

test("each code is in one area, in kebab case, with a cause and a fix", (t) => {
  t.deepEqual(Object.values(ERROR_AREAS).flatMap(Object.keys), [...ERRORS.keys()]);
  for (const [code, { cause, fix }] of ERRORS)
    t.regex(`${code}|${cause}|${fix}`, /^[a-z0-9]+(-[a-z0-9]+)*\|[^|]+\.\|[^|]+\.$/);
});

test("only explain loads the catalogue's texts", (t) => {
  const dist = join(SRC, "../dist");
  const importers = readdirSync(dist, { recursive: true }).filter(
    (file) =>
      file.endsWith(".js") &&
      !file.endsWith("explain.bundle.js") &&
      /["(].*error-catalogue\/\S+\.js"/.test(readFileSync(join(dist, file), "utf8")),
  );
  t.deepEqual(importers, [join("diagnose", "explain", "error-code.js")]);
});

test("the scan sees through aliases, subclasses, helpers and choices, and reports a computed code", (t) => {
  const file = join(scratch(), "sample.ts");
  const sample = `
    class SimstrapError extends Error { constructor(readonly code: string) { super(); } }
    class RefusedError extends SimstrapError {}
    class InputError extends SimstrapError {}
    class Fixed extends InputError { constructor() { super("fixed"); } }
    class Passing extends RefusedError { constructor(extra: number, code: string) { super(code); } }
    class Bare extends InputError {}
    const Alias = RefusedError;
    const make = (code: string) => new InputError(code);
    function ofKind(Kind: new (code: string) => SimstrapError) { return new Kind("either"); }
    export const all = (flag: boolean, text: string) => [
      new Passing(1, "passed"), new Bare("bare"), new Alias(flag ? "yes" : "no"), make("made"),
      ofKind(InputError), ofKind(RefusedError), new (flag ? InputError : RefusedError)("chosen"),
      new RefusedError(text + "-computed"),
    ];`;
  writeFileSync(file, sample);
  const { codes, unread } = scanErrors([file]);
  const expected = "`bare` 2;`chosen` 1, 2;`either` 1, 2;`fixed` 2;`made` 2;`no` 1;`passed` 1;`yes` 1";
  t.is(listed(codes).join(";"), expected);
  t.deepEqual(
    unread.map((place) => place.split(":").at(-1)),
    ["14"],
  );
});

test("explain gives the row of a code, alone or in a failure's JSON", async (t) => {
  const failure = await simstrap(["explain", "--rand", "00", "--json"]);
  const { json } = await simstrap(["explain", "--json"], { input: failure.stdout });
  t.like(json, { kind: "error", code: "bad-hex", exitStatus: String(failure.status) });
  t.regex((await simstrap(["explain", "pin-blocked"])).stdout, /fix +Unblock it with the PUK\./);
});

test("explain names the page of the manual where a fix has a link", async (t) => {
  const { json } = await simstrap(["explain", "wrong-mac", "--json"]);
  t.is(json.fix, 'See "A wrong MAC" in docs/guides/troubleshooting.md.');
});

// Every js or ts block of the README and the manual compiles under `strict`, and runs. So each is a whole module that
// ends by itself, listens on port 0, and takes its addresses from a lab of its own or from those of `simstrap lab env`.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import test from "ava";
import { API_SCRIPT } from "#test/index/me/web.js";
import { ROOT, compile } from "#test/support/compiler.js";
import { runPrograms } from "#test/support/programs.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const filesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name));

const BLOCK = /^( *)(`{3,}|~{3,}) *(m?[jt]s|javascript|typescript)\b.*\n([^]*?)^ *\2/gim;

function blocksIn(page, text) {
  return [...text.matchAll(BLOCK)].map(({ 3: language, 4: source, index }) => ({
    place: `${page}:${text.slice(0, index).split("\n").length}`,
    extension: /^m?t/i.test(language) ? "ts" : "js",
    source,
    isForBrowser: source.includes("document.gba"),
  }));
}

const pages = ["README.md", ...filesIn("docs").filter((path) => path.endsWith(".md"))];
const blocks = pages.flatMap((page) => blocksIn(page, read(page)));
const scripts = filesIn("examples")
  .filter((path) => /\.[jt]s$/.test(path))
  .map((place) => ({ place, extension: place.slice(-2), source: read(place) }));
const OLD_PROGRAM = "test/fixtures/program-0d07e94.ts";
const oldProgram = { place: OLD_PROGRAM, extension: "ts", source: read(OLD_PROGRAM) };

/** What `simstrap browse` gives a page. */
const BROWSER_TYPES = `import type { TokenInfo } from "#dist/me/web/tokens.js";
declare global {
  const document: { gba: { getGBAToken(
    success: (info: TokenInfo) => void,
    failure?: (error: { code: number; message: string }) => void,
    options?: { forceBootstrap?: boolean },
  ): void } };
}`;

const GBA_IS_TYPED = `import { createServer } from "node:http";
import express from "express";
import type { GbaUser } from "simstrap";
createServer((request) => request.gba satisfies GbaUser | undefined);
express().get("/", (request) => void (request.gba satisfies GbaUser | undefined));
// @ts-expect-error It is typed, and not \`any\`.
createServer((request) => request.gba?.imsi);`;

const broken = { extension: "js", source: "export const { length } = process.argv[2];" };
const typed = { place: "request.gba", extension: "ts", source: GBA_IS_TYPED };
const all = [...blocks, ...scripts, oldProgram, typed, broken];
const nameOf = (example) => `example-${all.indexOf(example)}.${example.extension}`;
const { sourceOf, errorsIn } = compile({
  ...Object.fromEntries(all.map((example) => [nameOf(example), example.source])),
  "browser.d.ts": BROWSER_TYPES,
});
const errorsOf = (example) => errorsIn(sourceOf(nameOf(example)));

test("blocks are found however they are fenced, and a mistake in one is seen", (t) => {
  const page = "```json\n1\n```\n- item\n  ```ts title\n  2\n  ```\n~~~JavaScript\n3\n~~~\n";
  t.like(blocksIn("page", page), [
    { place: "page:5", extension: "ts", source: "  2\n" },
    { place: "page:8", extension: "js", source: "3\n" },
  ]);
  t.true(blocks.some(({ place }) => place.startsWith("docs/reference/library.md")));
  t.regex(errorsOf(broken).join(), /undefined/);
});

for (const example of all.filter(({ place }) => place))
  test(`${example.place} compiles`, (t) => t.deepEqual(errorsOf(example), []));

test("the examples run and end by themselves, and so does a program written against 0d07e94", async (t) => {
  const programs = [...blocks.filter(({ isForBrowser }) => !isForBrowser), oldProgram];
  const { status, failures, output } = await runPrograms(
    Object.fromEntries(programs.map(({ place, source }) => [place, source])),
  );
  t.deepEqual(failures, {}, output);
  t.is(status, 0, output);
});

for (const { place, source } of blocks.filter(({ isForBrowser }) => isForBrowser)) {
  test(`${place} runs in a page, and sends its token on`, async (t) => {
    const sent = await new Promise((resolve, reject) => {
      const fetch = async (url, { body }) =>
        url.includes("/.simstrap/") ? Response.json({ btid: "a@b", token: "the-token" }) : resolve(body);
      const page = { document: {}, self: { origin: "" }, console: { error: reject }, fetch, URLSearchParams };
      runInNewContext(API_SCRIPT + source, page);
    });
    t.regex(String(sent), /the-token/);
  });
}

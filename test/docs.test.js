import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { run } from "#test/support/process.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const read = (file) => readFileSync(join(ROOT, file), "utf8");
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const prose = (page) => read(page).replace(/^```[^]*?^```/gm, "");

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

const PACKED = ["README.md", ...JSON.parse(read("package.json")).files];

function leadsSomewhere(file, anchor) {
  if (!existsSync(join(ROOT, file)) || !PACKED.includes(file.split("/")[0])) return false;
  return anchor === undefined || anchorsOf(file).includes(anchor);
}

test("the generated pages are current", async (t) => {
  t.like(await run(process.execPath, [join(ROOT, "scripts/docs.js"), "--check"]), { status: 0, stderr: "" });
});

test("every link of the manual leads to a packed file, and to a heading of it", (t) => {
  const links = ["README.md", ...filesIn("docs", ".md")].flatMap((page) =>
    [...prose(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].map(([, path, anchor]) => ({
      page,
      file: path ? relative(ROOT, join(ROOT, dirname(page), path)) : page,
      anchor,
    })),
  );
  t.not(links.length, 0);
  t.deepEqual(
    links.filter(({ file, anchor }) => !leadsSomewhere(file, anchor)),
    [],
  );
});

test("every page that a hint or a comment names exists", (t) => {
  const named = filesIn("src", ".ts").flatMap((source) =>
    [...read(source).matchAll(/(docs\/[\w/-]+\.md)(?:#([\w-]+))?/g)].map(([, file, anchor]) => ({
      source,
      file,
      anchor,
    })),
  );
  t.not(named.length, 0);
  t.deepEqual(
    named.filter(({ file, anchor }) => !leadsSomewhere(file, anchor)),
    [],
  );
});

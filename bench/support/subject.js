// The build that is measured: this clone's, or another commit's. Files move between commits, so a row reaches it
// only through this module. What a row imports from #dist or #test is this clone's, and only prepares the input.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const FOLDER = process.env.BENCH_FOLDER ?? fileURLToPath(new URL("../..", import.meta.url));
const manifest = JSON.parse(readFileSync(join(FOLDER, "package.json"), "utf8"));

/** The words that run its command line. */
export const SIMSTRAP = [process.execPath, join(FOLDER, manifest.bin.simstrap)];

/** Of a public entry point, such as "." or "./crypto". */
export const entryUrl = (name) => pathToFileURL(join(FOLDER, manifest.exports[name])).href;

export const importEntry = (name) => import(entryUrl(name));

/** The words that run its own copy of one of bench/programs, for code that has no public entry point. */
export const subjectProgram = (name, ...args) => [
  process.execPath,
  join(FOLDER, "bench", "programs", name),
  ...args.map(String),
];

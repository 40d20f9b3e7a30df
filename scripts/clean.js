// Empties dist/ if it holds a module whose source is gone, so that no test can pass against a stale module.
// Otherwise it is left for the compiler, whose incremental build replaces whatever has changed.
import { existsSync, readdirSync, rmSync } from "node:fs";

const dist = new URL("../dist/", import.meta.url);
const source = new URL("../src/", import.meta.url);

const isStale = (file) =>
  /\.c?js$/.test(file) &&
  !file.endsWith(".bundle.js") &&
  !existsSync(new URL(file.replace(/js$/, "ts"), source));

if (existsSync(dist) && readdirSync(dist, { recursive: true }).some(isStale))
  rmSync(dist, { recursive: true });

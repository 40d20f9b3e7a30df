// What the generators of the manual share.
import { existsSync, readFileSync, writeFileSync } from "node:fs";

/** Writes a page of docs/reference/. When only checking, it fails on a stale page and writes nothing. */
export function writePage(name, introduction, body, onlyCheck) {
  const file = new URL(`../docs/reference/${name}`, import.meta.url);
  const page = `${introduction}\n<!-- prettier-ignore-start -->\n\n${body}\n<!-- prettier-ignore-end -->\n`;
  if (!onlyCheck) {
    writeFileSync(file, page);
  } else if (!existsSync(file) || readFileSync(file, "utf8") !== page) {
    console.error(`docs/reference/${name} is stale: run npm run docs`);
    process.exitCode = 1;
  }
}

/** Text that Markdown must not read as its own. What stands between backticks is code, and stays as it is. */
export const plain = (text) =>
  text.replace(/`[^`]*`|[\\|*_<[]/g, (found) => (found.length > 1 ? found : `\\${found}`));

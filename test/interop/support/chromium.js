import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export function chromiumPath() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const path = ["chromium", "chromium-browser"]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((candidate) => existsSync(candidate));
  if (!path) throw new Error("chromium is not on PATH");
  return path;
}

/** A headless Chromium that closes when the test ends. It can resolve no name but those of this machine. */
export async function launchChromium(t, args = []) {
  const rules =
    "--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost";
  const browser = await chromium.launch({ executablePath: chromiumPath(), args: [rules, ...args] });
  t.teardown(() => browser.close());
  return browser;
}

/**
 * Opens an HTML file. `options` are Playwright's, such as `colorScheme` and `viewport`.
 * `problems` collects what a self-contained page must never cause: errors, dialogs and requests.
 */
export async function openFile(browser, path, options = {}) {
  const url = pathToFileURL(path).href;
  const page = await browser.newPage(options);
  const problems = [];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.url() !== url && problems.push(`request for ${request.url()}`));
  page.on("dialog", (dialog) => {
    problems.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.goto(url);
  return { page, problems };
}

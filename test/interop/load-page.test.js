import { join } from "node:path";
import test from "ava";
import { loadLab } from "#test/support/load.js";
import { scratch } from "#test/support/process.js";
import { launchChromium, openFile } from "./support/chromium.js";

test("the page of a run draws its charts with no script, fits a phone, and keeps a server's text as text", async (t) => {
  const { load, relay } = await loadLab(t, 10);
  const markup = "<img src=x onerror=alert(1)>";
  relay.before = ({ auth }, response) =>
    auth.username.includes("03@") && response.writeHead(403, markup).end();
  const path = join(scratch(), "run.html");
  const { json } = await load("--rate", 20, "--duration", 1.5, "--max-p95", 0.001, "--html", path);
  const browser = await launchChromium(t);
  for (const width of [1200, 380]) {
    const { page, problems } = await openFile(browser, path, { viewport: { width, height: 900 } });
    t.is(await page.locator("script, img").count(), 0);
    t.is(await page.locator(".tiles dd").first().textContent(), String(json.completed));
    t.true((await page.locator("main").textContent()).includes(markup));
    t.regex(await page.locator(".tiles .bad").last().textContent(), /^p95, in ms.+limit 0.001, missed$/);
    for (const [chart, name] of [
      [0, "planned"],
      [0, "completed"],
      [0, "failed"],
      [1, "p50"],
      [1, "p95"],
      [1, "p99"],
    ]) {
      const frame = await page.locator("figure").nth(chart).boundingBox();
      const line = await page
        .locator(`[data-series="${name}"]`)
        .evaluate((group) => group.getBoundingClientRect().toJSON());
      t.true(line.width > 0 && line.right <= frame.x + frame.width, name);
      t.true(line.top >= frame.y && line.bottom <= frame.y + frame.height, name);
    }
    t.true((await page.locator("html").evaluate((root) => root.scrollWidth)) <= width);
    t.deepEqual(problems, []);
  }
});

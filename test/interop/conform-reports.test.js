import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { reportHtml, reportJunit } from "#test/index/conformance/reports.js";
import { runSuite } from "#test/index/conformance.js";
import { run, scratch } from "#test/support/process.js";
import { sampleSuite } from "../conformance/sample.js";
import { launchChromium, openFile } from "./support/chromium.js";

const AS_TEXT = `</dd><img src=x onerror=alert(1)><script>alert(2)</script>]]>&amp;"'\\x1b[2J\\x00\\u202e`;

async function written(name, format) {
  const path = join(scratch(), name);
  writeFileSync(path, format(await runSuite(sampleSuite)));
  return path;
}

test("xmllint reads the JUnit report, with its counts right and hostile text intact", async (t) => {
  const path = await written("report.xml", reportJunit);
  const xpath = async (query) => (await run("xmllint", ["--xpath", query, path])).stdout.trim();
  t.like(await run("xmllint", ["--noout", path]), { status: 0, stderr: "" });
  t.is(await xpath("concat(//testsuite/@tests, //testsuite/@failures, //testsuite/@skipped)"), "411");
  t.is(await xpath("concat(count(//testcase), count(//failure), count(//skipped), count(//script))"), "4110");
  t.true((await xpath("string(//skipped/@message)")).startsWith(AS_TEXT));
  t.regex(await xpath("string(//testcase[@name='a.fail']/failure)"), /expected the key[^]*AUTHENTICATE/);
  t.regex(await xpath("string(//testcase[@name='b.warn']/system-out)"), /^warning: /);
});

test("Chromium shows the HTML report, opens an exchange, and runs none of the target's text", async (t) => {
  const browser = await launchChromium(t);
  const path = await written("report.html", reportHtml);
  const { page, problems } = await openFile(browser, path);
  t.deepEqual(await page.locator(".totals li").allTextContents(), ["1 pass", "1 fail", "1 warn", "1 skip"]);
  t.deepEqual(await page.locator("tbody .verdict").allTextContents(), ["pass", "fail", "warn", "skip"]);

  await page.getByRole("link", { name: "b.warn" }).click();
  const finding = page.locator(":target");
  t.true((await finding.locator("dd").first().innerText()).startsWith(AS_TEXT));
  t.false(await finding.locator(".arrow").isVisible());
  await finding.getByText("The exchange").click();
  await finding.locator(".arrow").click();
  t.true((await finding.locator(".detail pre").innerText()).includes(AS_TEXT));
  t.is(await page.locator("img, script").count(), 0);

  await page.setViewportSize({ width: 380, height: 700 });
  t.true(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"));
  t.deepEqual(problems, []);
});

import test from "ava";
import { IMSI, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { launchChromium } from "./support/chromium.js";

const HOSTILE = "</code><script>alert(1)</script><img/src=x/onerror=alert(2)>'&amp;@ims.example";

/** `problems` collects what the page must never cause: errors, dialogs, and requests to anywhere else. */
async function watch(t, lab) {
  const page = await (await launchChromium(t)).newPage();
  const problems = [];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.url().startsWith(lab.admin) || problems.push(request.url()));
  page.on("dialog", (dialog) => (problems.push(dialog.message()), dialog.dismiss()));
  await page.goto(lab.admin);
  return { page, problems };
}

test.serial("events appear without a reload, and open as the whole exchange", async (t) => {
  const lab = await testLab(t);
  const { page, problems } = await watch(t, lab);
  t.true(await page.getByText("Nothing has happened yet").isVisible());
  const { btid } = await (await lab.handset().fetch(`${lab.naf}whoami`)).json();
  const row = page.locator("#events tr", { hasText: "GET /whoami 200" });
  await row.waitFor();
  t.true((await page.locator("#subscribers tr", { hasText: IMSI }).textContent()).includes(btid));

  await page.getByLabel("Only problems").check();
  t.false(await row.isVisible());
  await page.getByLabel("Only problems").uncheck();
  await row.getByRole("link", { name: "ok" }).click();
  await page.waitForURL(/events/);
  t.deepEqual(await page.locator(".parties b").allTextContents(), ["ME", "BSF", "NAF"]);
  t.deepEqual(await page.locator(".arrow b").allTextContents(), [
    ...["GET /whoami", "401 Unauthorized", "GET /", "401 Unauthorized"],
    ...["GET /", "200 OK", "GET /whoami", "200 OK"],
  ]);
  t.deepEqual(problems, []);

  await page.getByText("Back to the lab").click();
  await page.waitForURL(lab.admin);
  await lab.close();
  await page.getByText("The lab does not answer").waitFor();
});

test.serial("a hostile identity stays text, in the live parts and in the diagram", async (t) => {
  const who = subscriber({ impi: HOSTILE });
  const lab = await testLab(t, { subscriberList: [who] });
  const { page, problems } = await watch(t, lab);
  await lab.handset(cardFor(who), { app: "isim", userAgent: "<img/src=x/onerror=alert(3)>" }).bootstrap();
  const row = page.locator("#events tr", { hasText: "B-TID" });
  t.is(await row.locator(".subject").textContent(), HOSTILE);
  t.true((await page.locator("#subscribers").textContent()).includes(HOSTILE));
  t.is(await page.locator("img, main script:not([src])").count(), 0);
  await page.setViewportSize({ width: 400, height: 800 });
  t.true(await page.evaluate("document.documentElement.scrollWidth <= 400"));

  await row.getByRole("link").first().click();
  await page.waitForURL(/events/);
  t.true((await page.locator("header").textContent()).includes(HOSTILE));
  t.is(await page.locator("img, script").count(), 0);
  t.deepEqual(problems, []);
});

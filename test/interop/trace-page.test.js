import { join } from "node:path";
import test from "ava";
import { openTrace } from "#test/index/trace.js";
import { scratch } from "#test/support/process.js";
import {
  AKA,
  AKA_ANSWER,
  ATR,
  RAND,
  SELECT_USIM,
  apdu,
  ascii,
  request,
  response,
  traceFile,
} from "#test/trace/support.js";
import { launchChromium, openFile } from "./support/chromium.js";

const EVENTS = [request(), ATR, SELECT_USIM, apdu(AKA, `${AKA_ANSWER}9000`), response({ from: "BSF" })];

async function open(t, events, options, pageOptions) {
  return openFile(await launchChromium(t), await traceFile("html", events, options), pageOptions);
}

test.serial("each arrow runs from the middle of one party's column to the middle of another's", async (t) => {
  const { page, problems } = await open(t, EVENTS);
  await page.locator("#files").check();
  t.deepEqual(await page.locator(".parties b").allTextContents(), ["UICC", "ME", "BSF", "NAF"]);
  for (const width of [1280, 420]) {
    await page.setViewportSize({ width, height: 800 });
    const boxes = async (selector) =>
      Promise.all((await page.locator(selector).all()).map((item) => item.boundingBox()));
    const middles = (await boxes(".parties b")).map((box) => box.x + box.width / 2);
    const column = (x) => middles.findIndex((middle) => Math.abs(middle - x) < 2);
    const ends = (await boxes(".arrow")).map((box) => `${column(box.x)}-${column(box.x + box.width)}`);
    t.deepEqual(ends, ["1-3", "0-1", "0-1", "0-1", "0-1", "0-1", "1-2"]);
  }
  t.deepEqual(await page.locator(".leftward .route").allTextContents(), [
    "ME to UICC: ",
    "ME to UICC: ",
    "BSF to ME: ",
  ]);
  t.deepEqual(problems, []);
});

test.serial("the keyboard alone unfolds file access and opens an arrow to its fields", async (t) => {
  const { page } = await open(t, EVENTS);
  const rand = page.locator("dd", { hasText: RAND });
  t.false(await rand.isVisible());
  for (const key of ["Tab", "Space", "Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "Enter"])
    await page.keyboard.press(key);
  t.true(await page.getByText("ADF_USIM").first().isVisible());
  t.true(await rand.isVisible());
});

test.serial("the page follows the reader's colour scheme", async (t) => {
  const { page } = await open(t, EVENTS);
  const red = async (colorScheme, property) => {
    await page.emulateMedia({ colorScheme });
    return Number(/\d+/.exec(await page.evaluate(`getComputedStyle(document.body).${property}`)));
  };
  t.true((await red("light", "backgroundColor")) - (await red("light", "color")) > 180);
  t.true((await red("dark", "color")) - (await red("dark", "backgroundColor")) > 180);
});

test.serial("text from a card, a peer or a user stays text", async (t) => {
  const hostile = `</title></pre>"><img src=x onerror=alert(1)><script>alert(2)</script>`;
  const length = (extra) => (hostile.length + extra).toString(16);
  const events = [
    apdu("00a4040c 07 a0000000871004"),
    apdu("00b08200 00", `80${length(0)}${ascii(hostile)}9000`),
    request({ url: `http://naf.example/${hostile}`, headers: { [hostile]: hostile }, body: hostile }),
    response({ reason: hostile }),
    { type: "message", from: "NAF", to: "BSF", name: hostile, fields: [{ name: hostile, value: hostile }] },
    { type: "note", party: "ME", level: "warn", text: hostile },
  ];
  // With the policy off, only the escaping stands in the way.
  const { page, problems } = await open(t, events, { title: hostile }, { bypassCSP: true });
  t.is(await page.title(), hostile);
  t.is(await page.locator("img, script").count(), 0);
  t.is((await page.locator("main").textContent()).split(hostile).length - 1, 11);
  t.deepEqual(problems, []);
});

test.serial(
  "the page shows the error first, as text, and folds file access away but for a refusal",
  async (t) => {
    const path = join(scratch(), "failed.html");
    const { trace, close } = await openTrace({ files: [path] });
    [ATR, apdu("00a4000c022fe2"), apdu("00a4000c022f00", "6a82"), request({})].forEach(trace);
    const hostile = "<img src=x onerror=alert(1)>";
    await close({ card: hostile, failure: { code: "http-status", message: hostile, hint: "Try again." } });
    const { page, problems } = await openFile(await launchChromium(t), path);
    const tops = await Promise.all(
      [".failure", ".about", ".diagram"].map(async (part) => (await page.locator(part).boundingBox()).y),
    );
    t.true(tops[0] < tops[1] && tops[1] < tops[2]);
    t.true((await page.locator(".failure").innerText()).startsWith(`Failed: ${hostile}\n\nTry again.`));
    const shown = (file) => page.locator(".arrow", { hasText: file }).isVisible();
    t.deepEqual([await shown("EF_ICCID"), await shown("EF_DIR")], [false, true]);
    await page.getByText("File access, 1 APDU").click();
    t.true(await shown("EF_ICCID"));
    t.deepEqual(problems, []);
  },
);

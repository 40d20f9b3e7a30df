import { createServer } from "node:http";
import test from "ava";
import { browseProcess, loginForm, ownSite } from "#test/support/browse.js";
import { IMPI, testLab } from "#test/support/lab.js";
import { listening } from "#test/support/proxy.js";
import { launchChromium } from "./support/chromium.js";

/* global document, window */

const labWithCard = (t) => testLab(t, { only: ["bsf", "web"], subscriberList: undefined });
const tokenIn = (page, options) =>
  page.evaluate(
    (given) => new Promise((resolve) => document.gba.getGBAToken(resolve, resolve, given)),
    options,
  );

test.serial("the login page works in Chromium, and its token fails on another TLS connection", async (t) => {
  const lab = await labWithCard(t);
  const { url } = await browseProcess(t, lab.web, lab);
  const page = await (await launchChromium(t)).newPage();
  const problems = [];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  await page.goto(url);
  await page.getByRole("button", { name: "Sign in" }).click();
  t.is(await page.locator(".good, .bad").textContent(), `Signed in as ${IMPI}`);
  t.deepEqual(problems, []);
  t.is(await page.evaluate(() => document.compatMode), "CSS1Compat");
  t.is((await (await page.goto(`${url}whoami`)).json()).impi, IMPI);

  await page.goto(url);
  const body = loginForm(await tokenIn(page));
  const elsewhere = await lab.handset().fetch(`${lab.web}login`, { method: "POST", body });
  t.deepEqual([elsewhere.status, await elsewhere.json()], [403, { error: "wrong-token" }]);
  t.is(
    await page.evaluate(
      (form) => fetch("/login", { method: "POST", body: form }).then(({ status }) => status),
      body,
    ),
    200,
  );

  const forced = [];
  for (let i = 0; i < 4; i++) forced.push(await tokenIn(page, { forceBootstrap: true }));
  t.is(new Set(forced.slice(0, 3).map(({ btid }) => btid)).size, 3);
  t.is(forced[3].code, 2);
});

test.serial("without the gateway, the login page says how to get one", async (t) => {
  const lab = await labWithCard(t);
  const page = await (await launchChromium(t)).newPage({ ignoreHTTPSErrors: true });
  await page.goto(lab.web);
  t.is(await page.locator("dd").textContent(), `simstrap browse ${lab.web}`);
  t.true(await page.getByRole("button").isDisabled());
});

test.serial("a page of another origin gets nothing, even if it knows the gateway's address", async (t) => {
  const lab = await labWithCard(t);
  const site = await ownSite(t, lab, (_, response) => {
    response
      .writeHead(200, { "Content-Type": "text/html", "Access-Control-Allow-Origin": "*" })
      .end("private");
  });
  const { url } = await browseProcess(t, site.url, lab);
  const port = await listening(
    t,
    createServer((_, response) => response.setHeader("Content-Type", "text/html").end("other")),
  );
  const page = await (await launchChromium(t)).newPage();
  for (const host of ["127.0.0.1", new URL(url).hostname]) {
    await page.goto(`http://${host}:${port}/`);
    const results = await page.evaluate(async (gateway) => {
      const tried = (target, options) =>
        fetch(target, options).then(
          (response) => response.text(),
          () => "",
        );
      const embed = (tag, src) =>
        new Promise((onload) =>
          document.body.append(Object.assign(document.createElement(tag), { src, onload, onerror: onload })),
        );
      await embed("iframe", gateway);
      await embed("script", `${gateway}.simstrap/gba.js`);
      const token = `${gateway}.simstrap/token?force`;
      return [
        await tried(gateway),
        await tried(token, { method: "POST" }),
        await tried(token, { method: "POST", mode: "no-cors" }),
        typeof document.gba,
      ];
    }, url);
    t.deepEqual(results, ["", "", "", "undefined"]);
    const [popup] = await Promise.all([
      page.context().waitForEvent("page"),
      page.evaluate((to) => void window.open(to), url),
    ]);
    t.regex(await popup.textContent("body"), /another page cannot use or open this one/);
  }
  t.deepEqual([site.seen.map((request) => request.url), lab.outcomes], [[], []]);
});

test.serial(
  "a page with a strict policy has the API before its first script, and a sandboxed frame gets no token",
  async (t) => {
    const lab = await labWithCard(t);
    const policies = {
      "/nonce": "default-src 'none'; script-src 'nonce-own'",
      "/dynamic": "script-src 'nonce-own' 'strict-dynamic'; connect-src 'none'",
      "/inline": "script-src 'unsafe-inline'",
    };
    const site = await ownSite(t, lab, ({ url }, response) => {
      response.writeHead(200, {
        "Content-Type": "text/html",
        "Content-Security-Policy": policies[url] ?? "img-src *",
      });
      const frame = url === "/framing" ? '<iframe sandbox="allow-scripts" src="/inner"></iframe>' : "";
      response.end(
        `<!doctype html><script nonce="own">document.title = typeof document.gba</script>${frame}`,
      );
    });
    const { url } = await browseProcess(t, site.url, lab);
    const page = await (await launchChromium(t)).newPage();
    for (const path of Object.keys(policies)) {
      await page.goto(new URL(path, url).href);
      t.deepEqual([await page.title(), (await tokenIn(page)).fqdn], ["object", "site.localhost"], path);
    }
    const { btid } = await tokenIn(page);
    await page.goto(`${url}framing`);
    const asked = page.frames()[1].evaluate(
      (to) =>
        fetch(to, { method: "POST" }).then(
          () => "answered",
          () => "refused",
        ),
      `${url}.simstrap/token?force`,
    );
    t.deepEqual([await asked, (await tokenIn(page)).btid], ["refused", btid]);
  },
);

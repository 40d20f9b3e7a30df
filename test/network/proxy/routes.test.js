import { posix } from "node:path";
import { unescape } from "node:querystring";
import test from "ava";
import { chooseRoute } from "#test/index/network/proxy.js";
import { fc, holds } from "#test/support/property.js";
import { answerTo, applicationServer, proxyLab, rawClient } from "#test/support/proxy.js";

const ROUTES = ["/", "/admin", "/pub", "/pub/inner"].map((path) => ({ path }));
const routeOf = (target) => chooseRoute(ROUTES, target).path;

test("the longest path wins, by whole segments", (t) => {
  const expected = {
    "/": "/",
    "/admin": "/admin",
    "/admin/": "/admin",
    "/administrator": "/",
    "/pub/": "/pub",
    "/pub/inner/x?next=/../admin": "/pub/inner",
    "/pub/my%20file%2Fname": "/pub",
    "/simservs.ngn.etsi.org/users/sip:+1555;npdi@example.net/simservs.xml/~~/simservs/rule%5B@id=%22a%22%5D":
      "/",
  };
  for (const [target, path] of Object.entries(expected)) t.is(routeOf(target), path, target);
  t.is(chooseRoute([{ path: "/a" }], "/b"), undefined);
});

test("a path that some server could read as another route's is refused", (t) => {
  const tricks = String.raw`/pub/../admin /pub/%2e%2e/admin /pub/%252e%252e/admin /pub/..;/admin /pub/x/..%2f..%2fadmin
    /pub\..\admin /./admin //admin /\admin /;x/admin /%2fadmin /%61dmin /ADMIN /adm%C4%B1n /admin;x /admin. /admin%20
    /admin%2fx /admin%3f /admin#x /admin%00 /pub//inner /pub/%c0%ae%c0%ae/admin /pub/%u002e%u002e/admin
    /pub/%EF%BC%8E%EF%BC%8E/admin /%2525252561dmin admin *`;
  for (const target of tricks.split(/\s+/)) t.throws(() => routeOf(target), { code: "bad-path" }, target);
});

const READINGS = [
  unescape,
  posix.normalize,
  (path) => (URL.canParse(path, "http://h") ? new URL(path, "http://h").pathname : path),
  (path) => path.toLowerCase(),
  (path) => path.replaceAll("\\", "/"),
  (path) => path.replace(/;[^/]*/g, ""),
];

test("property: however a server reads an accepted path, it stays under the same route", async (t) => {
  const piece = fc.constantFrom(
    ..."/ / / / admin pub inner Admin x . .. %2e %2f %252f %5c \\ ; %3b %61dmin %3f".split(" "),
  );
  const paths = fc.array(piece, { maxLength: 7 }).map((pieces) => `/${pieces.join("")}`);
  const property = fc.property(
    paths,
    fc.array(fc.constantFrom(...READINGS), { maxLength: 5 }),
    (path, steps) => {
      let chosen;
      try {
        chosen = routeOf(path);
      } catch (error) {
        return error.code === "bad-path";
      }
      const read = steps.reduce((text, step) => step(text), path);
      return chosen === (ROUTES.findLast((route) => `${read}/`.startsWith(`${route.path}/`))?.path ?? "/");
    },
  );
  await holds(t, property, 20_000);
});

test("property: any text gives a route or bad-path", async (t) => {
  const property = fc.property(fc.string({ unit: "binary" }), (text) => {
    try {
      return ROUTES.includes(chooseRoute(ROUTES, `/${text}`));
    } catch (error) {
      return error.code === "bad-path";
    }
  });
  await holds(t, property);
});

test("no trick reaches a server through the weaker of its two routes", async (t) => {
  const { url, seen } = await applicationServer(t);
  const lab = await proxyLab(t, {
    open: { url, level: "participant" },
    admin: { url, path: "/admin", serviceId: 9 },
  });
  t.is((await lab.ask("/admin")).status, 403);
  t.is((await lab.ask(`${lab.proxy}admin`)).status, 403);
  for (const path of ["/x/../admin", "/%61dmin", "//admin", "https://other.localhost/x"])
    t.is((await lab.ask(path)).status, 400, path);
  t.is(seen.length, 0);
  await lab.ask(`${lab.proxy}a%2Fb?c=%zz`);
  t.is(seen[0].url, "/a%2Fb?c=%zz");
});

test("servers are chosen by host, each with a key of its own", async (t) => {
  const [one, two] = [await applicationServer(t), await applicationServer(t)];
  const lab = await proxyLab(t, {
    one: { url: one.url, hostnames: ["one.localhost"] },
    two: { url: two.url, hostnames: ["two.localhost"], path: "/doc", preserveHost: false },
  });
  const open = await rawClient(lab, lab.me, "two.localhost");
  t.is((await answerTo((await open("/doc")).end())).status, 200);
  t.is((await answerTo((await open("/else")).end())).status, 404);
  t.deepEqual([one.seen.length, two.seen[0].headers.host], [0, `127.0.0.1:${two.port}`]);
  const crossed = await lab.me.fetch(lab.proxy, { headers: { Host: "two.localhost" } });
  t.is(crossed.status, 421);
});

import test from "ava";
import { runSuite } from "#test/index/conformance.js";
import { utSuite } from "#test/index/conformance/ut.js";
import { refusal, typedReply } from "#test/index/network/http.js";
import { FIRST_DOCUMENT } from "#test/index/network/xcap.js";
import { cardFor, testLab } from "#test/support/lab.js";
import { xcapServer } from "#test/support/xcap.js";
import { testFaults, unpassed } from "../support.js";
import { FAULTS } from "./faults.js";

/** The intended identity stands in for GBA here, since the first test covers that. */
async function serverWith(t, { around = (request, next) => next(request), open, anyUser } = {}) {
  const server = await xcapServer(t, undefined, (request, next, own) => {
    if (!open && !request.headers["x-3gpp-intended-identity"]) return refusal(401, {});
    return !anyUser && request.url.includes("nobody") ? refusal(403, {}) : around(request, next, own);
  });
  const run = (options) =>
    runSuite(utSuite, { card: cardFor(), bsf: server.root, xcap: server.root }, options);
  return { ...server, run };
}

test("the lab passes every case, and has its document back byte for byte", async (t) => {
  const lab = await testLab(t);
  const card = cardFor();
  t.deepEqual(unpassed(await runSuite(utSuite, { card, bsf: lab.bsf, xcap: lab.naf })), []);
  t.is(await (await lab.handset(card).fetch(`${lab.naf}simservs.xml`)).text(), FIRST_DOCUMENT);
});

testFaults(utSuite, FAULTS, async (t, fault, options) => {
  const server = await serverWith(t, fault);
  const report = await server.run(options);
  t.is(await server.stored(), FIRST_DOCUMENT, "the document is put back");
  return report;
});

test("an operator that forbids new rules and whole documents has those cases skipped, and its document back", async (t) => {
  const forbids = ({ method, url }) =>
    method === "PUT" && (!url.includes("~~") || url.includes("simstrap-test"));
  const server = await serverWith(t, {
    around: (request, next) => (forbids(request) ? typedReply(409, "text/plain", "") : next(request)),
  });
  const { results } = await server.run({ only: ["element.replace", "element.create", "document.replace"] });
  t.deepEqual(
    results.map(({ verdict }) => verdict),
    ["pass", "skip", "skip"],
  );
  t.is(await server.stored(), FIRST_DOCUMENT);
});

test("a document that cannot be put back ends the run, and the hint holds it", async (t) => {
  let puts = 0;
  const server = await serverWith(t, {
    around: (request, next) => (request.method === "PUT" && puts++ > 0 ? refusal(500, {}) : next(request)),
  });
  const { hint } = await t.throwsAsync(server.run({ only: ["element"] }), { code: "not-restored" });
  t.regex(hint, /<communication-waiting active="true"\/>/);
});

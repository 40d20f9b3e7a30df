import test from "ava";
import { broken, runSuite } from "#test/index/conformance.js";
import {
  recapLines,
  reportDocument,
  reportHtml,
  reportJunit,
  resultText,
} from "#test/index/conformance/reports.js";
import { RefusedError, UnreachableError } from "#test/index/core.js";
import { SECRETS, sampleSuite } from "./sample.js";

const text = ({ results }) => results.map((result) => resultText(result, 8)).join("");
const everyForm = (report) => [
  text(report),
  JSON.stringify(reportDocument(report)),
  reportJunit(report),
  reportHtml(report),
];
const suiteOf = (changes, close) => ({
  ...sampleSuite,
  close,
  cases: [{ ...sampleSuite.cases[0], ...changes }],
});
const verdictOf = async (changes, options) =>
  (await runSuite(suiteOf(changes), undefined, options)).results[0];

test("a broken shall fails and a broken should warns, each with its own exchange", async (t) => {
  const { summary, results } = reportDocument(await runSuite(sampleSuite));
  t.deepEqual(summary, { pass: 1, fail: 1, warn: 1, skip: 1 });
  t.deepEqual(
    results.map(({ verdict, exchange }) => [verdict, exchange?.map(({ type }) => type)]),
    [
      ["pass", undefined],
      ["fail", ["apdu", "apdu"]],
      ["warn", ["http-response"]],
      ["skip", undefined],
    ],
  );
});

test("no report shows a PIN or a key, even one that a peer echoes, unless it is asked to", async (t) => {
  for (const showSecrets of [false, true]) {
    for (const form of everyForm(await runSuite(sampleSuite, undefined, { showSecrets }))) {
      for (const secret of Object.values(SECRETS)) t.is(form.includes(secret), showSecrets);
    }
  }
});

test("a target's text can neither drive a terminal nor start a line", async (t) => {
  const lines = text(await runSuite(sampleSuite)).split("\n");
  t.false(lines.some((line) => /[\p{Cc}\u202e]/u.test(line)));
  t.is(lines.filter((line) => /^\S/.test(line)).length, sampleSuite.cases.length);
});

test("a missing need, or a destructive case that was not asked for, skips the steps", async (t) => {
  const steps = () => broken("no run", "a run");
  t.like(await verdictOf({ steps, needs: [{ missing: () => "no luck" }] }), {
    verdict: "skip",
    detail: "no luck",
  });
  t.like(await verdictOf({ steps, destructive: true }), { verdict: "skip" });
  t.like(await verdictOf({ steps, destructive: true }, { destructive: true }), { verdict: "fail" });
});

test("a refusal breaks a case, and any other error ends the run and closes the suite", async (t) => {
  const steps = () => Promise.reject(new RefusedError("bad-xml", "it is not XML"));
  t.like(await verdictOf({ steps }), { verdict: "fail", came: "it is not XML" });
  for (const error of [
    new UnreachableError("timeout", "late"),
    new RefusedError("pin-wrong", "no"),
    new TypeError("ours"),
  ]) {
    let closed = false;
    await t.throwsAsync(runSuite(suiteOf({ steps: () => Promise.reject(error) }, () => (closed = true))), {
      is: error,
    });
    t.true(closed);
  }
});

test("an APDU that a modem does not pass is a skip, and no fault of the card", async (t) => {
  const steps = () => Promise.reject(new RefusedError("modem-refused", "it did not pass"));
  t.like(await verdictOf({ steps }), { verdict: "skip", detail: "it did not pass" });
});

test("every report names the target, the card, the time and our version", async (t) => {
  const suite = { ...sampleSuite, describe: () => "NAF https://naf.test/" };
  const report = await runSuite(suite, undefined, {
    card: "pcsc:Reader 1",
    clock: () => Date.UTC(2024, 0, 2),
  });
  t.regex(report.version, /^\d+\.\d+\.\d+/);
  for (const form of [recapLines(report).join("\n"), ...everyForm(report).slice(1)]) {
    for (const fact of ["NAF https://naf.test/", "pcsc:Reader 1", "2024-01-02T00:00:00Z", report.version])
      t.true(form.includes(fact), fact);
  }
});

test("the recap lists each failure, then each warning, and ends with the counts", async (t) => {
  const lines = recapLines(await runSuite(sampleSuite)).filter((line) =>
    /^(fail|warn|skip|pass|\d)/.test(line),
  );
  t.deepEqual(lines, [
    "fail  a.fail (TS 0 1.2)",
    "warn  b.warn (TS 0 1.2)",
    "4 cases: 1 pass, 1 fail, 1 warn, 1 skip",
  ]);
});

test("a finding is skipped only if it builds on a case that failed in the same run", async (t) => {
  const warned = async (dependents, only) =>
    (await runSuite({ ...sampleSuite, dependents }, undefined, { only })).results.find(
      ({ id }) => id === "b.warn",
    );
  const skipped = await warned({ "a.fail": ["b"] });
  t.is(skipped.verdict, "skip");
  t.regex(skipped.detail, /^it builds on a\.fail, which fails \(here it got: </);
  t.false(skipped.detail.includes(SECRETS.returned));
  t.like(await warned({ "a.fail": ["b"] }, ["b"]), { verdict: "warn" });
  t.like(await warned({ "a.pass": ["b"] }), { verdict: "warn" });
});

test("cases are chosen by id or by group, and an unknown name is refused", async (t) => {
  const { results } = await runSuite(sampleSuite, undefined, { only: ["b", "a.pass"] });
  t.deepEqual(
    results.map(({ id }) => id),
    ["a.pass", "b.warn", "b.skip"],
  );
  await t.throwsAsync(runSuite(sampleSuite, undefined, { only: ["a.p"] }), { code: "unknown-case" });
});

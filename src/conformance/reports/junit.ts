// JUnit XML has no warning, so a `warn` is a test that passed and printed what it found.
import { type Content, lines, markup } from "../../html/markup.js";
import { aboutFields } from "../../trace/about.js";
import { type Report, type Result, tally } from "../run.js";
import { exchangeLines } from "./text.js";

const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);

function content({ verdict, detail, clause, title, exchange }: Result): Content {
  const whole = lines([`${clause}: ${title}`, detail, ...exchangeLines(exchange)]);
  switch (verdict) {
    case "fail":
      return markup`<failure type="shall" message="${detail}">${whole}</failure>`;
    case "warn":
      return markup`<system-out>warning: ${whole}</system-out>`;
    case "skip":
      return markup`<skipped message="${detail}"/>`;
    case "pass":
      return detail && markup`<system-out>${detail}</system-out>`;
  }
}

export function reportJunit(report: Report): string {
  const { suite, started, results } = report;
  const properties = aboutFields(report).map(
    ({ name, value }) => markup`<property name="${name.toLowerCase()}" value="${value}"/>`,
  );
  const { fail, skip } = tally(results);
  const time = seconds(results.reduce((sum, { milliseconds }) => sum + milliseconds, 0));
  const totals = markup`tests="${results.length}" failures="${fail}" errors="0"`;
  const timestamp = new Date(started).toISOString().slice(0, 19);
  const cases = results.map(
    (result) =>
      markup`    <testcase classname="${suite}" name="${result.id}" time="${seconds(result.milliseconds)}">${content(result)}</testcase>\n`,
  );
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="simstrap conform" ${totals} time="${time}">
  <testsuite name="${suite}" ${totals} skipped="${skip}" time="${time}" timestamp="${timestamp}">
    <properties>${properties}</properties>
${cases}  </testsuite>
</testsuites>
`.toString();
}

// JUnit XML has no warning, so a `warn` is a test that passed and printed what it found.
import { escapeMarkup } from "../../core/text.js";
import { htmlText } from "../../html/page.js";
import { type Report, type Result, tally } from "../run.js";
import { exchangeLines } from "./text.js";

const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);

function content({ verdict, detail, clause, title, exchange }: Result): string {
  const message = htmlText(detail);
  const whole = [htmlText(`${clause}: ${title}`), message, ...exchangeLines(exchange).map(escapeMarkup)].join(
    "\n",
  );
  switch (verdict) {
    case "fail":
      return `<failure type="shall" message="${message}">${whole}</failure>`;
    case "warn":
      return `<system-out>warning: ${whole}</system-out>`;
    case "skip":
      return `<skipped message="${message}"/>`;
    case "pass":
      return message && `<system-out>${message}</system-out>`;
  }
}

export function reportJunit({ suite, started, results }: Report): string {
  const { fail, skip } = tally(results);
  const time = seconds(results.reduce((sum, { milliseconds }) => sum + milliseconds, 0));
  const totals = `tests="${results.length}" failures="${fail}" errors="0"`;
  const timestamp = new Date(started).toISOString().slice(0, 19);
  const cases = results.map(
    (result) =>
      `    <testcase classname="${suite}" name="${result.id}" time="${seconds(result.milliseconds)}">${content(result)}</testcase>\n`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="simstrap conform" ${totals} time="${time}">
  <testsuite name="${suite}" ${totals} skipped="${skip}" time="${time}" timestamp="${timestamp}">
${cases.join("")}  </testsuite>
</testsuites>
`;
}

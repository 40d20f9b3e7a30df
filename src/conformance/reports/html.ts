// Results as one page. Failures and warnings come first, each with its exchange as a sequence diagram.
import { type Entry, counted } from "../../trace/entry.js";
import { ABOUT_STYLE, aboutHtml } from "../../trace/formats/html-about.js";
import { DIAGRAM_STYLE } from "../../trace/formats/html-style.js";
import { diagram } from "../../trace/formats/html.js";
import { type Markup, markup, styleSheet } from "../../html/markup.js";
import { PAGE_TAIL, pageHead } from "../../html/page.js";
import { type Report, type Result, VERDICTS, type Verdict, tally } from "../run.js";

const STYLE = styleSheet`${DIAGRAM_STYLE}${ABOUT_STYLE}
.totals { display: grid; grid-template-columns: repeat(4, 1fr); gap: .6rem; margin: 0; padding: 0; list-style: none; }
.totals li { padding: .6rem .9rem; } .totals b { display: block; font-size: 1.6rem; line-height: 1.2; }
.verdict { font-weight: 600; }
.finding { margin-bottom: .75rem; padding: .8rem 1rem; }
.finding h3 { margin: 0; font-size: 1rem; } .finding > p { margin: .1rem 0 .5rem; }
.finding > dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1rem; margin: 0 0 .5rem;
  align-items: baseline; }
.finding > dl dt { color: var(--muted); }
.finding > dl dd { margin: 0; font: .85rem/1.5 var(--mono); overflow-wrap: anywhere; }
.finding > details > div { margin-top: .5rem; } .finding > details > div, .cases { overflow-x: auto; }
.cases { position: relative; } .cases code { white-space: nowrap; } .cases tr:last-child td { border: 0; }
.cases td:nth-child(3) { min-width: 16rem; } .cases td:last-child { min-width: 11rem; font-size: .85rem; }
.cases small { display: block; color: var(--muted); overflow-wrap: anywhere; }
a { color: var(--accent); }
`;
const TONES: Record<Verdict, string> = { pass: "good", fail: "bad", warn: "warn", skip: "muted" };

const badge = (verdict: Verdict): Markup => markup`<span class="verdict ${TONES[verdict]}">${verdict}</span>`;

function exchangeHtml(exchange: readonly Entry[], id: string): Markup | undefined {
  if (exchange.length === 0) return undefined;
  const drawing = diagram(id);
  const body = [drawing.head, exchange.map((entry) => drawing.entry(entry)), drawing.tail()];
  return markup`<details><summary>The exchange, ${counted(exchange.length, "step")}</summary><div>${body}</div></details>`;
}

function finding(result: Result, index: number): Markup {
  const { id, verdict, title, clause, level, expected = "", came = "", exchange } = result;
  return markup`<section class="finding panel" id="${id}">
<h3>${badge(verdict)} ${title}</h3>
<p class="muted"><code>${id}</code> · ${clause} · ${level}</p>
<dl><dt>Expected</dt><dd>${expected}</dd><dt>Got</dt><dd>${came}</dd></dl>
${exchangeHtml(exchange, `exchange-${index}`)}
</section>
`;
}

function row({ id, verdict, title, clause, detail, came }: Result): Markup {
  const name =
    came === undefined ? markup`<code>${id}</code>` : markup`<a href="#${id}"><code>${id}</code></a>`;
  const remark = came === undefined && detail && markup`<small>${detail}</small>`;
  const cells = [badge(verdict), name, [title, remark], clause];
  return markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`;
}

export function reportHtml(report: Report): string {
  const { suite, showsSecrets, results } = report;
  const counts = tally(results);
  const totals = VERDICTS.map(
    (verdict) =>
      markup`<li class="panel ${counts[verdict] ? TONES[verdict] : "muted"}"><b>${counts[verdict]}</b> ${verdict}</li>`,
  );
  const findings = ["fail", "warn"].flatMap((wanted) => results.filter(({ verdict }) => verdict === wanted));
  const secrets = showsSecrets ? "This page may hold secret keys." : "Secrets are hidden.";
  const subtitle = `${counted(results.length, "case")}. ${secrets}`;
  const head = pageHead({ title: `simstrap conform ${suite}`, subtitle, style: STYLE });
  return markup`${head}${aboutHtml(report)}<ul class="totals">${totals}</ul>
${findings.length > 0 && markup`<h2>Findings</h2>\n`}${findings.map(finding)}<h2>Cases</h2>
<div class="cases panel"><table>
<thead><tr><th>Verdict</th><th>Case</th><th>Requirement</th><th>Clause</th></tr></thead>
<tbody>
${results.map(row)}</tbody>
</table></div>
${PAGE_TAIL}`.toString();
}

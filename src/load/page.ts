// A result as one HTML page, with no script.
import { isoTime } from "../core/clock.js";
import { type Markup, lines, markup, styleSheet } from "../html/markup.js";
import { PAGE_TAIL, pageHead } from "../html/page.js";
import { CHART_STYLE, type Series, chart } from "./chart.js";
import type { Result } from "./result.js";
import { type Table, figure, settingsText, tablesOf, titleText, verdictText } from "./tables.js";
import type { Point } from "./timeline.js";

const STYLE = styleSheet`${CHART_STYLE}
.verdict { margin: 0 0 .75rem; font-size: 1.15rem; font-weight: 600; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); gap: .75rem; margin: 0; }
.tiles div { padding: .7rem 1rem; } .tiles dt { color: var(--muted); font-size: .85rem; }
.tiles dd { margin: 0; font-size: 1.6rem; font-weight: 600; }
.notice { margin: .75rem 0 0; padding: .6rem 1rem; border-left: 4px solid var(--warn); overflow-wrap: anywhere; }
.table { overflow-x: auto; font-variant-numeric: tabular-nums; } .table tr:last-child td { border: 0; }
.table th { color: var(--muted); font-size: .85rem; white-space: nowrap; }
`;

function tableHtml({ title, head, rows }: Table): Markup {
  const row = (tag: string, cells: readonly string[]): Markup =>
    markup`<tr>${cells.map((cell) => markup`<${tag}>${cell}</${tag}>`)}</tr>`;
  const body = lines(rows.map((cells) => row("td", cells)));
  return markup`<h2>${title}</h2>\n<div class="panel table"><table><thead>${row("th", head)}</thead><tbody>${body}</tbody></table></div>`;
}

function plannedSeries({ settings: { rate, rampUp, duration = Infinity }, seconds }: Result): Series[] {
  if (rate === undefined) return [];
  const end = Math.min(duration, seconds);
  const at = (time: number): [number, number] => [time, time < rampUp ? (rate * time) / rampUp : rate];
  return [
    { name: "planned", colour: "muted", dashed: true, points: [0, Math.min(rampUp, end), end].map(at) },
  ];
}

export function pageOf(result: Result): string {
  const { timeline, seconds, latencyMs, started, notices, passed } = result;
  const series = (name: string, colour: string, value: (point: Point) => number | undefined): Series => ({
    name,
    colour,
    points: timeline.map((point) => [point.at + point.seconds / 2, value(point)]),
  });
  const rates = [
    ...plannedSeries(result),
    ...(result.failed > 0 ? [series("failed", "bad", (point) => point.failed / point.seconds)] : []),
    series("completed", "good", (point) => point.completed / point.seconds),
  ];
  const colours = { max: "warn", p99: "other", p50: "accent" };
  const latencies = (["max", "p99", "p50"] as const).map((name) =>
    series(name, colours[name], (point) => point.latencyMs?.[name]),
  );
  const tiles = Object.entries({
    Completed: result.completed,
    Failed: result.failed,
    "Per second": result.perSecond,
    "p50, in ms": latencyMs?.p50,
    "p99, in ms": latencyMs?.p99,
  }).map(([name, value]) => markup`<div class="panel"><dt>${name}</dt><dd>${figure(value)}</dd></div>`);
  const subtitle = `${started ? `${isoTime(started.getTime())}: ` : ""}${settingsText(result)}`;
  return lines([
    pageHead({ title: titleText(result), subtitle, style: STYLE }),
    markup`<p class="verdict ${passed ? "good" : "bad"}">${verdictText(result)}</p>`,
    markup`<dl class="tiles">${tiles}</dl>`,
    ...notices.map(({ message }) => markup`<p class="panel notice">${message}</p>`),
    chart(`${result.naf ? "Visits" : "Bootstraps"} a second`, seconds, rates),
    chart("Latency in ms", seconds, latencies, true),
    ...tablesOf(result).map(tableHtml),
    PAGE_TAIL,
  ]).toString();
}

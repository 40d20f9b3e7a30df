// A result as one HTML page, with no script.
import { isoTime } from "../core/clock.js";
import { type Markup, lines, markup, styleSheet } from "../html/markup.js";
import { PAGE_TAIL, pageHead } from "../html/page.js";
import { VERSION } from "../trace/about.js";
import { CHART_STYLE, type Series, chart } from "./chart.js";
import type { Result } from "./result.js";
import { type Table, figure, settingsText, tablesOf, titleText, verdictText } from "./tables.js";
import type { Point } from "./timeline.js";

const PERCENTILES = ["p50", "p95", "p99"] as const;
const STYLE = styleSheet`${CHART_STYLE}
.verdict { margin: 0 0 .75rem; font-size: 1.15rem; font-weight: 600; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); gap: .75rem; margin: 0; }
.tiles div { padding: .7rem 1rem; } .tiles dt { color: var(--muted); font-size: .85rem; }
.tiles dd { margin: 0; font-size: 1.6rem; font-weight: 600; }
.tiles small { display: block; font-size: .8rem; font-weight: 400; } .tiles .bad { border-color: var(--bad); }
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

type Check = Result["thresholds"][number];

const checkOf = ({ thresholds }: Result, name: string): Check | undefined =>
  thresholds.find((check) => check.name === name);

/** A figure, with its limit if it has one. */
function tile(name: string, value: number | undefined, check?: Check): Markup {
  const missed = check?.passed === false;
  const limit =
    check && `limit ${figure(check.limit)}${check.unit === "%" ? "%" : ""}, ${missed ? "missed" : "met"}`;
  return markup`<div class="panel${missed && " bad"}"><dt>${name}</dt><dd>${figure(value)}${limit && markup`<small>${limit}</small>`}</dd></div>`;
}

/** A level line for each percentile's limit that was missed. */
function missedLimits(result: Result): Series[] {
  return PERCENTILES.flatMap((name) => {
    const check = checkOf(result, `max-${name}`);
    if (!check || check.passed) return [];
    const points = [0, result.seconds].map((time) => [time, check.limit] as const);
    return [{ name: `limit of ${name}`, colour: "bad", dashed: true, points }];
  });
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
  const percentiles = PERCENTILES.filter((name) => name !== "p95" || checkOf(result, "max-p95"));
  const colours = { max: "warn", p99: "other", p95: "good", p50: "accent" };
  const latencies = (["max", ...[...percentiles].reverse()] as const).map((name) =>
    series(name, colours[name], (point) => point.latencyMs?.[name]),
  );
  const tiles = [
    tile("Completed", result.completed),
    tile("Failed", result.failed, checkOf(result, "max-failed")),
    tile("Per second", result.perSecond, checkOf(result, "min-rate")),
    ...percentiles.map((name) => tile(`${name}, in ms`, latencyMs?.[name], checkOf(result, `max-${name}`))),
  ];
  const subtitle = `${started ? `${isoTime(started.getTime())}: ` : ""}${settingsText(result)}. simstrap ${VERSION}`;
  return lines([
    pageHead({ title: titleText(result), subtitle, style: STYLE }),
    markup`<p class="verdict ${passed ? "good" : "bad"}">${verdictText(result)}</p>`,
    markup`<dl class="tiles">${tiles}</dl>`,
    ...notices.map(({ message }) => markup`<p class="panel notice">${message}</p>`),
    chart(`${result.naf ? "Visits" : "Bootstraps"} a second`, seconds, rates),
    chart("Latency in ms", seconds, [...latencies, ...missedLimits(result)], true),
    ...tablesOf(result).map(tableHtml),
    PAGE_TAIL,
  ]).toString();
}

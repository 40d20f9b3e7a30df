// A line chart in SVG. Its lines stretch with the page, and its labels keep their size.
import { type Markup, lines, markup, styleSheet } from "../html/markup.js";
import { figure } from "./tables.js";

export interface Series {
  readonly name: string;
  /** The name of a colour in html/page.ts, such as "good". */
  readonly colour: string;
  readonly dashed?: boolean;
  /** Seconds and value. A point with no value is a gap. */
  readonly points: readonly (readonly [number, number | undefined])[];
}

interface Axis {
  readonly marks: readonly number[];
  /** The position of a value on the axis, from 0 to 100. */
  place(value: number): number;
}

export const CHART_STYLE = styleSheet`
figure { margin: 0; padding: .8rem 1.5rem 2rem 4rem; }
figcaption { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem; margin-bottom: 1rem; font-size: .85rem; }
figcaption i { display: inline-block; width: 1.1rem; margin-right: .4rem; border-top: 3px solid; vertical-align: middle; }
figcaption .dashed { border-top-style: dotted; }
svg { overflow: visible; } figure > svg { display: block; width: 100%; height: 14rem; }
svg line { stroke: var(--rule); } svg text { fill: var(--muted); font-size: .75rem; }
svg path { fill: none; stroke: currentColor; stroke-width: 2; stroke-linejoin: round; stroke-linecap: round;
  vector-effect: non-scaling-stroke; }
svg path.dashed { stroke-width: 1.5; stroke-dasharray: 3 5; } svg circle { fill: currentColor; }
`;

const DASHED = markup` class="dashed"`;

/** An axis with ticks at round numbers from 0. With `covering`, it extends to the first tick at or past `top`. */
function linear(top: number, covering: boolean): Axis {
  const power = 10 ** Math.floor(Math.log10(top / 5));
  const step = power * ([1, 2, 5].find((factor) => top / (factor * power) <= 6) ?? 10);
  const steps = covering ? Math.ceil(top / step) : Math.floor(top / step);
  const end = covering ? steps * step : top;
  return {
    marks: Array.from({ length: steps + 1 }, (_, i) => i * step),
    place: (value) => (100 * value) / end,
  };
}

function logarithmic(least: number, top: number): Axis {
  const [low, high] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(top))];
  return {
    marks: Array.from({ length: high - low + 1 }, (_, i) => 10 ** (low + i)),
    place: (value) => (100 * (Math.log10(value) - low)) / (high - low),
  };
}

function drawing({ name, colour, dashed, points }: Series, x: Axis, y: Axis): Markup {
  let path = "";
  const dots: Markup[] = [];
  points.forEach(([seconds, value], i) => {
    if (value === undefined) return;
    const [left, down] = [x.place(seconds), 100 - y.place(value)].map((place) => place.toFixed(2));
    const joined = points[i - 1]?.[1] !== undefined;
    path += `${joined ? "L" : "M"}${left} ${down}`;
    if (!joined && points[i + 1]?.[1] === undefined)
      dots.push(markup`<circle cx="${left}%" cy="${down}%" r="3"/>`);
  });
  const line = markup`<svg viewBox="0 0 100 100" preserveAspectRatio="none"><path${dashed && DASHED} d="${path}"/></svg>`;
  return markup`<g data-series="${name}" style="color: var(--${colour})">${line}${dots}</g>`;
}

/** With `mayUseLog`, values that span more than two powers of ten get a logarithmic axis. */
export function chart(title: string, seconds: number, series: readonly Series[], mayUseLog = false): Markup {
  const values = series.flatMap(({ points }) => points.flatMap(([, value]) => value ?? []));
  const [least, top] = [Math.min(...values), Math.max(0, ...values) || 1];
  const log = mayUseLog && top > 100 * least;
  const [x, y] = [linear(seconds || 1, false), log ? logarithmic(least, top) : linear(top, true)];
  const rules = y.marks.map((mark) => {
    const at = `${(100 - y.place(mark)).toFixed(2)}%`;
    return markup`<line x2="100%" y1="${at}" y2="${at}"/><text x="-8" y="${at}" dy=".35em" text-anchor="end">${figure(mark)}</text>`;
  });
  const times = x.marks.map(
    (mark) =>
      markup`<text x="${x.place(mark).toFixed(2)}%" y="100%" dy="1.5em" text-anchor="middle">${figure(mark)} s</text>`,
  );
  const legend = series.map(
    ({ name, colour, dashed }) =>
      markup`<span><i${dashed && DASHED} style="color: var(--${colour})"></i>${name}</span>`,
  );
  return markup`<h2>${title}${log ? ", on a logarithmic scale" : ""}</h2>
<figure class="panel"><figcaption>${legend}</figcaption>
<svg role="img" aria-label="${title} over time">${lines([...rules, ...times, ...series.map((each) => drawing(each, x, y))])}</svg>
</figure>`;
}

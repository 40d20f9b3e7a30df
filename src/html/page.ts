// The shell and base styles of every HTML page that simstrap writes. A page is one file with no script, unless it is live.
import { type Markup, markup, styleSheet } from "./markup.js";

const BASE_STYLE = styleSheet`
:root { color-scheme: light dark;
  --page: #f6f7f9; --panel: #fff; --well: #f1f3f6; --rule: #d5dae2; --ink: #1a2230; --muted: #566275;
  --accent: #1d5fc4; --good: #0b7261; --warn: #8f5700; --bad: #bf2637; --other: #7342b8;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace; }
@media (prefers-color-scheme: dark) { :root {
  --page: #0e1218; --panel: #161c25; --well: #1e2631; --rule: #333e4e; --ink: #e4e9f0; --muted: #9ba8ba;
  --accent: #7db1ff; --good: #52d0b7; --warn: #edb65a; --bad: #ff8791; --other: #c3a1f7; } }
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 72rem; padding: 1.5rem clamp(.5rem, 3vw, 2rem) 3rem;
  background: var(--page); color: var(--ink); font: 15px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 1.3rem; overflow-wrap: anywhere; }
h2 { margin: 2rem 0 .5rem; font-size: 1.05rem; }
body > header { margin-bottom: 1rem; }
body > header p { margin: .25rem 0 0; color: var(--muted); }
code, pre { font: .85em/1.5 var(--mono); }
pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .35rem .6rem; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: top; }
summary, label { cursor: pointer; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
.panel { background: var(--panel); border: 1px solid var(--rule); border-radius: 10px; }
.muted { color: var(--muted); } .good { color: var(--good); } .warn { color: var(--warn); } .bad { color: var(--bad); }
`;

interface PageOptions {
  readonly title: string;
  readonly subtitle: string;
  /** The page's own CSS. It may use the colours of the base style. */
  readonly style?: Markup;
  /** The page may load scripts and data from its own server. */
  readonly live?: boolean;
}

/** A page up to its content. The policy forbids scripts and requests, as a second defence after escaping. */
export function pageHead({ title, subtitle, style, live }: PageOptions): Markup {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'${live && markup`; script-src 'self'; connect-src 'self'`}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${BASE_STYLE}${style}</style>
</head>
<body>
<header><h1>${title}</h1><p>${subtitle}</p></header>
<main>
`;
}

export const PAGE_TAIL = markup`</main>\n</body>\n</html>\n`;

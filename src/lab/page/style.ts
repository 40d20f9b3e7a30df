import { styleSheet } from "../../html/markup.js";

export const OVERVIEW_STYLE = styleSheet`
body { max-width: 84rem; }
a { color: var(--accent); }
h2 { margin-top: 1.6rem; }
h2 small { margin-left: .6rem; color: var(--muted); font-weight: normal; }
#totals { display: flex; flex-wrap: wrap; gap: .75rem; }
#totals p { flex: 1; min-width: 9rem; margin: 0; padding: .6rem 1rem; color: var(--muted); }
#totals b { display: block; color: var(--ink); font-size: 1.5rem; font-variant-numeric: tabular-nums; }
#totals .warn b { color: var(--warn); }
#stopped { padding: .6rem 1rem; border-color: var(--bad); }
.heading { display: flex; flex-wrap: wrap; align-items: baseline; justify-content: space-between; }
.heading label { color: var(--muted); } input { accent-color: var(--accent); }
main:has(#only-problems:checked) .routine { display: none; }
.list { overflow: auto; font-size: .87rem; }
#events { max-height: 30rem; }
.list th { position: sticky; top: 0; z-index: 1; background: var(--well); color: var(--muted); font-weight: 500;
  border: 0; white-space: nowrap; }
.list th, .list td { padding: .35rem .8rem; }
.list tr:last-child td { border: 0; }
.list > p { margin: .8rem 1rem; color: var(--muted); }
.list ul { margin: 0; padding: 0; list-style: none; }
.list code { font-size: .92em; }
.tight { width: 1%; white-space: nowrap; }
.wide { min-width: 14rem; overflow-wrap: anywhere; }
.subject { display: block; width: max-content; max-width: 12rem; overflow-wrap: anywhere; }
#events .wide { width: 100%; }
#events tbody tr:hover { background: var(--well); }
.result { padding: .1rem .55rem; border-radius: 1rem; text-decoration: none;
  background: color-mix(in srgb, currentColor 12%, transparent); }
`;

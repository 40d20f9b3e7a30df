import { styleSheet } from "../../html/markup.js";

/** A diagram has --n columns. An arrow runs between the columns --a and --b, counted from 0. */
export const DIAGRAM_STYLE = styleSheet`
.filters { display: flex; flex-wrap: wrap; gap: .25rem 1.25rem; margin: 0 0 .75rem; color: var(--muted); }
.filters input { accent-color: var(--accent); }
main:has(#files:not(:checked)) .file, main:has(#transport:not(:checked)) .transport,
main:has(#notes:not(:checked)) .remark, main:not(:has(.remark)) label:has(#notes) { display: none; }
.diagram { --column: calc(100% / var(--n)); --gutter: 4.5rem;
  display: flex; flex-direction: column; min-width: calc(var(--n) * 9rem); }
.parties { order: -1; position: sticky; top: 0; z-index: 2; display: flex; padding: .7rem .5rem .7rem var(--gutter);
  background: var(--panel); border-bottom: 1px solid var(--rule); border-radius: 10px 10px 0 0; }
.parties div { flex: 1; text-align: center; }
.parties b { padding: .3rem .9rem; border-radius: 6px; background: var(--ink); color: var(--panel); white-space: nowrap; }
.steps { margin: 0 .5rem 0 var(--gutter); padding: .5rem 0 1rem; list-style: none;
  background: linear-gradient(90deg, transparent calc(50% - 1px), var(--rule) 0 calc(50% + 1px), transparent 0)
    0 0 / var(--column) 100%; }
.steps > li { --tint: var(--other); position: relative; }
.steps > .card { --tint: var(--good); } .steps > .http { --tint: var(--accent); } .steps > .failed { --tint: var(--bad); }
.steps time { position: absolute; right: calc(100% + .4rem); top: .55rem; color: var(--muted); font: .7rem var(--mono); }
.steps summary { display: block; padding: .2rem 0 .45rem; border-radius: 6px; scroll-margin-top: 4rem; }
.steps summary::-webkit-details-marker { display: none; }
.steps summary:hover, .steps [open] > summary { --behind: color-mix(in srgb, var(--tint) 9%, var(--panel));
  background: color-mix(in srgb, var(--tint) 9%, transparent); }
.arrow { display: block; position: relative; padding: 0 .8rem .1rem; border-bottom: 2px solid var(--tint);
  margin-left: calc((min(var(--a), var(--b)) + .5) * var(--column));
  width: calc((max(var(--a), var(--b)) - min(var(--a), var(--b))) * var(--column));
  font-size: .82rem; text-align: center; overflow-wrap: anywhere; }
.arrow > span { display: block; width: fit-content; margin: 0 auto; background: var(--behind, var(--panel)); }
.arrow span span { display: inline-block; }
.arrow b { color: var(--tint); }
.reply .arrow { border-bottom-style: dashed; }
.arrow::after { content: ""; position: absolute; right: 0; bottom: -7px; width: 11px; height: 12px;
  background: var(--tint); clip-path: polygon(0 0, 100% 50%, 0 100%); }
.leftward .arrow::after { right: auto; left: 0; scale: -1 1; }
.route { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
.remark p { --width: min(100%, max(var(--column) * .94, 28rem)); width: var(--width); text-align: center;
  margin: .35rem 0 .35rem clamp(0%, (var(--a) + .5) * var(--column) - var(--width) / 2, 100% - var(--width)); }
.remark p > span:last-child { display: inline-block; padding: .2rem .6rem; border: 1px solid var(--rule); border-radius: 6px;
  background: var(--well); color: var(--muted); font-size: .78rem; overflow-wrap: anywhere; }
.remark.failed p > span:last-child { border-color: var(--warn); color: var(--warn); }
.detail { display: grid; gap: .6rem; margin: .35rem 1rem .6rem .75rem; padding: .7rem .9rem; background: var(--well);
  border-left: 3px solid var(--tint); border-radius: 6px; }
.detail dl { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: .1rem 1.2rem; margin: 0;
  align-items: baseline; font-size: .85rem; overflow-wrap: anywhere; }
.detail dt, .detail pre { color: var(--muted); }
.detail dd { margin: 0; font: .8rem/1.5 var(--mono); }
.detail .secret { color: var(--warn); }
.detail dl + pre { padding-top: .6rem; border-top: 1px solid var(--rule); }
.detail pre { font-size: .75rem; }
`;

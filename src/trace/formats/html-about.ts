// The facts of a run and the error that ended it, as every page shows them.
import { type Markup, markup, styleSheet } from "../../html/markup.js";
import { aboutFields } from "../about.js";
import type { About, Failure } from "../entry.js";

export const ABOUT_STYLE = styleSheet`
.about { display: flex; flex-wrap: wrap; gap: .4rem 2.25rem; margin: 0 0 .75rem; padding: .6rem 1rem; }
.about dt { color: var(--muted); font-size: .78rem; }
.about dd { margin: 0; font-size: .9rem; overflow-wrap: anywhere; }
.failure { margin: 0 0 .75rem; padding: .7rem 1rem; border-left: 4px solid var(--bad); overflow-wrap: anywhere;
  background: color-mix(in srgb, var(--bad) 6%, var(--panel)); }
.failure h2 { margin: 0; color: var(--bad); } .failure p { margin: .3rem 0 0; white-space: pre-line; }
`;

export function aboutHtml(about: About): Markup {
  const facts = aboutFields(about).map(
    ({ name, value }) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`,
  );
  return markup`<dl class="about panel">${facts}</dl>\n`;
}

export function failureHtml({ code, message, hint }: Failure): Markup {
  return markup`<section class="failure panel"><h2>Failed: ${message}</h2>
<p>${hint}</p><p class="muted">Error code <code>${code}</code></p></section>\n`;
}

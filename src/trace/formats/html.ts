// A trace as a sequence diagram. Each arrow is a <details>, so it opens by mouse or keyboard with no script.
import type { Party } from "../../core/trace.js";
import { type Entry, type Format, PARTIES, type Step, counted } from "../entry.js";
import { type Markup, lines, markup, styleSheet } from "../../html/markup.js";
import { PAGE_TAIL, pageHead } from "../../html/page.js";
import { ABOUT_STYLE, aboutHtml, failureHtml } from "./html-about.js";
import { DIAGRAM_STYLE } from "./html-style.js";

/** The run's facts and its error are known last, so they are written last and shown first. */
const STYLE = styleSheet`${DIAGRAM_STYLE}${ABOUT_STYLE}
main { display: flex; flex-direction: column; } .failure, .about { order: -1; }
.fold label { display: block; width: fit-content; margin: .3rem 0 .3rem calc(var(--column) * (var(--p0) + 1));
  translate: -50%; padding: .1rem .7rem; border: 1px dashed var(--rule); border-radius: 1rem;
  background: var(--panel); color: var(--muted); font-size: .78rem; }
.fold label:hover { border-color: var(--good); color: var(--good); }
main:has(#files:checked) .fold { display: none; }
`;
const FILTERS = markup`<p class="filters">
<label><input type="checkbox" id="files"> File access on the card</label>
<label><input type="checkbox" id="transport" checked> GET RESPONSE steps</label>
<label><input type="checkbox" id="notes" checked> Notes</label>
</p>
`;
const KINDS: Partial<Record<Entry["event"]["type"], string>> = {
  atr: "card",
  apdu: "card",
  "http-request": "http",
  "http-response": "http",
};

const rank = (party: Party): number => PARTIES.indexOf(party);

/** A refusal is never folded away, since it may be what the reader is looking for. */
const folds = ({ fileAccess = false, steps }: Entry): boolean =>
  fileAccess && !steps.some(({ failed }) => failed);

function detail({ fields, wire }: Step): Markup {
  const rows = fields.map(
    ({ name, value, secret }) =>
      markup`<dt>${name}</dt><dd${secret && markup` class="secret"`}>${value}</dd>`,
  );
  const list = rows.length > 0 && markup`<dl>${rows}</dl>`;
  const sent = wire.length > 0 && markup`<pre>${lines(wire)}</pre>`;
  return markup`<div class="detail">${list || sent ? [list, sent] : "This message has no fields."}</div>`;
}

function content(step: Step): Markup {
  const { from, to, title, summary } = step;
  const route = markup`<span class="route">${from}${to && ` to ${to}`}: </span>`;
  if (!to) return markup`<p>${route}<span>${`${title} ${summary}`.trim()}</span></p>`;
  const label = markup`<span><b>${title}</b> <span>${summary}</span></span>`;
  return markup`<details><summary>${route}<span class="arrow">${label}</span></summary>${detail(step)}</details>`;
}

/**
 * A diagram, for a page that has DIAGRAM_STYLE. `id` is a CSS name that is unique in the page.
 * The rows are written as they come, so the columns are placed at the end, when every party is known.
 */
export function diagram(id: string): { head: Markup; entry(entry: Entry): Markup; tail(): Markup } {
  const seen = new Set<Party>();
  let start: number | undefined;
  const row = (entry: Entry, step: Step, first: boolean): Markup => {
    const { event, time } = entry;
    const { from, to = from } = step;
    seen.add(from).add(to);
    start ??= time;
    const classes = [
      step.to ? KINDS[event.type] : "remark",
      folds(entry) && "file",
      step.transport && "transport",
      step.reply && "reply",
      step.failed && "failed",
      rank(to) < rank(from) && "leftward",
    ];
    const elapsed =
      first && time !== undefined && markup`<time>${((time - start!) / 1000).toFixed(3)}</time>`;
    const columns = `--a:var(--p${rank(from)});--b:var(--p${rank(to)})`;
    return markup`<li class="${classes.filter(Boolean).join(" ")}" style="${columns}">${elapsed}${content(step)}</li>\n`;
  };
  return {
    head: markup`<div class="diagram panel" id="${id}">\n<ol class="steps">\n`,
    entry: (entry) => markup`${entry.steps.map((step, index) => row(entry, step, index === 0))}`,
    tail() {
      const parties = PARTIES.filter((party) => seen.has(party));
      const heads = parties.map((party) => markup`<div><b>${party}</b></div>`);
      const places = parties.map((party, column) => `--p${rank(party)}:${column}`).join(";");
      const style = markup`<style>#${id}{--n:${parties.length};${places}}</style>`;
      return markup`</ol>\n<div class="parties">${heads.length > 0 ? heads : "Nothing was sent."}</div>\n${style}\n</div>\n`;
    },
  };
}

export function html(title: string, showSecrets: boolean): Format {
  const body = diagram("trace");
  const secrets = showSecrets ? "This page holds secret keys." : "Secrets are hidden.";
  const subtitle = `Open an arrow to see its fields. Times are in seconds. ${secrets}`;
  let folded = 0;
  /** Stands in for the file access since the last other entry. */
  const fold = (): Markup | false => {
    const count = folded;
    folded = 0;
    const label = markup`<label for="files">File access, ${counted(count, "APDU")}</label>`;
    return count > 0 && markup`<li class="fold">${label}</li>\n`;
  };
  return {
    head: markup`${pageHead({ title, subtitle, style: STYLE })}${FILTERS}${body.head}`.toString(),
    entry(entry) {
      if (folds(entry)) folded++;
      return markup`${!folds(entry) && fold()}${body.entry(entry)}`.toString();
    },
    tail(ending) {
      const top = ending && [ending.failure && failureHtml(ending.failure), aboutHtml(ending.about)];
      return markup`${fold()}${body.tail()}${top}${PAGE_TAIL}`.toString();
    },
  };
}

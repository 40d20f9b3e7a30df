// A trace as a sequence diagram. Each arrow is a <details>, so it opens by mouse or keyboard with no script.
import type { Party } from "../../core/trace.js";
import { type Entry, type Format, PARTIES, type Step } from "../entry.js";
import { PAGE_TAIL, htmlText, pageHead } from "../../html/page.js";
import { DIAGRAM_STYLE } from "./html-style.js";

const FILTERS = `<p class="filters">
<label><input type="checkbox" id="files" checked> File access on the card</label>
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

function detail({ fields, wire }: Step): string {
  const rows = fields.map(
    ({ name, value, secret }) =>
      `<dt>${htmlText(name)}</dt><dd${secret ? ' class="secret"' : ""}>${htmlText(value)}</dd>`,
  );
  const list = rows.length > 0 ? `<dl>${rows.join("")}</dl>` : "";
  const sent = wire.length > 0 ? `<pre>${wire.map(htmlText).join("\n")}</pre>` : "";
  return `<div class="detail">${list + sent || "This message has no fields."}</div>`;
}

function content(step: Step): string {
  const { from, to, title, summary } = step;
  const route = `<span class="route">${from}${to ? ` to ${to}` : ""}: </span>`;
  if (!to) return `<p>${route}<span>${htmlText(`${title} ${summary}`.trim())}</span></p>`;
  const label = `<span><b>${htmlText(title)}</b> <span>${htmlText(summary)}</span></span>`;
  return `<details><summary>${route}<span class="arrow">${label}</span></summary>${detail(step)}</details>`;
}

/**
 * A diagram, for a page that has DIAGRAM_STYLE. `id` is a CSS name that is unique in the page.
 * The rows are written as they come, so the columns are placed at the end, when every party is known.
 */
export function diagram(id: string): { head: string; entry(entry: Entry): string; tail(): string } {
  const seen = new Set<Party>();
  let start: number | undefined;
  const row = ({ event, time, fileAccess }: Entry, step: Step, first: boolean): string => {
    const { from, to = from } = step;
    seen.add(from).add(to);
    start ??= time;
    const classes = [
      step.to ? KINDS[event.type] : "remark",
      fileAccess && "file",
      step.transport && "transport",
      step.reply && "reply",
      step.failed && "failed",
      rank(to) < rank(from) && "leftward",
    ];
    const elapsed = first && time !== undefined ? `<time>${((time - start!) / 1000).toFixed(3)}</time>` : "";
    const columns = `--a:var(--p${rank(from)});--b:var(--p${rank(to)})`;
    return `<li class="${classes.filter(Boolean).join(" ")}" style="${columns}">${elapsed}${content(step)}</li>\n`;
  };
  return {
    head: `<div class="diagram panel" id="${id}">\n<ol class="steps">\n`,
    entry: (entry) => entry.steps.map((step, index) => row(entry, step, index === 0)).join(""),
    tail() {
      const parties = PARTIES.filter((party) => seen.has(party));
      const heads = parties.map((party) => `<div><b>${party}</b></div>`).join("") || "Nothing was sent.";
      const places = parties.map((party, column) => `--p${rank(party)}:${column}`).join(";");
      const style = `<style>#${id}{--n:${parties.length};${places}}</style>`;
      return `</ol>\n<div class="parties">${heads}</div>\n${style}\n</div>\n`;
    },
  };
}

export function html(title: string, showSecrets: boolean): Format {
  const body = diagram("trace");
  const secrets = showSecrets ? "This page holds secret keys." : "Secrets are hidden.";
  const subtitle = `Open an arrow to see its fields. Times are in seconds. ${secrets}`;
  return {
    head: pageHead({ title, subtitle, style: DIAGRAM_STYLE }) + FILTERS + body.head,
    entry: (entry) => body.entry(entry),
    tail: () => body.tail() + PAGE_TAIL,
  };
}

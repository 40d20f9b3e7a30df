// The live page: recent events, subscribers, and what is running.
import { type Markup, markup } from "../../html/markup.js";
import { PAGE_TAIL, pageHead } from "../../html/page.js";
import type { LabContext } from "../context.js";
import { type EndpointRow, type Endpoints, describeEndpoints } from "../endpoints.js";
import { detailOf, shortSubject } from "../events/describe.js";
import type { History } from "../events/history.js";
import { timeOfDay } from "../events/log.js";
import type { StreamEvent } from "../events/stream.js";
import { OVERVIEW_STYLE } from "./style.js";
import { MAX_SUBSCRIBERS, subscriberTable } from "./subscribers.js";

function eventRow(event: StreamEvent): Markup {
  const isNote = event.type === "note";
  const { operation = "", peer = "", subject = "", result = "note" } = isNote ? {} : event;
  const colour = event.level === "warn" ? "warn" : result === "ok" ? "good" : "muted";
  return markup`<tr class="${event.level === "warn" ? "problem" : "routine"}">
<td class="tight"><a href="/events/${event.id}">${timeOfDay(event.time)}</a></td>
<td class="tight">${event.party} <span class="muted">${operation}</span></td>
<td class="tight muted"><code>${peer}</code></td>
<td><code class="subject">${shortSubject(subject)}</code></td>
<td class="tight"><a class="result ${colour}" href="/events/${event.id}" tabindex="-1">${result}</a></td>
<td class="wide">${isNote ? event.text : detailOf(event)}</td></tr>\n`;
}

function eventTable(events: readonly StreamEvent[]): Markup {
  if (events.length === 0)
    return markup`<p>Nothing has happened yet. In a terminal, try <code>eval "$(simstrap lab env)"; simstrap bootstrap</code></p>`;
  const heads = ["Time", "Server", "Peer", "Subscriber", "Outcome", "Detail"].map(
    (name) => markup`<th>${name}</th>`,
  );
  return markup`<table><thead><tr>${heads}</tr></thead><tbody>${events.toReversed().map(eventRow)}</tbody></table>`;
}

function endpointTable(heading: string, rows: readonly EndpointRow[]): Markup {
  const cells = rows.map(
    ([name, value, purpose]) =>
      markup`<tr><td class="tight">${name}</td><td class="wide"><code>${value}</code></td><td class="wide">${purpose}</td></tr>\n`,
  );
  return markup`<thead><tr><th>Name</th><th>${heading}</th><th>What it is</th></tr></thead><tbody>${cells}</tbody>`;
}

export async function overviewPage(lab: LabContext, endpoints: Endpoints, history: History): Promise<Markup> {
  const { servers, files } = describeEndpoints(endpoints);
  const { events, bootstraps, problems } = history.totals;
  const subscribers = lab.directory.size + lab.config.hss.digestUsers.length;
  const total = (name: string, count: number, warns = false): Markup =>
    markup`<p class="panel${warns && " warn"}"><b>${count.toLocaleString("en")}</b> ${name}</p>`;
  const head = pageHead({
    title: "simstrap lab",
    subtitle: "This page follows the lab as it runs. It changes nothing, and shows no key.",
    style: OVERVIEW_STYLE,
    live: true,
  });
  return markup`${head}<p id="stopped" class="panel bad" role="alert" hidden>The lab does not answer. This is how it last was.</p>
<div id="totals" data-live>${[
    total("Subscribers", subscribers),
    total("Bootstraps", bootstraps),
    total("Events", events),
    total("Problems", problems, problems > 0),
  ]}</div>
<div class="heading"><h2>Recent events<small>Open one to see its sequence diagram.</small></h2>
<label><input type="checkbox" id="only-problems"> Only problems</label></div>
<div id="events" class="list panel" data-live>${eventTable(history.events())}</div>
<h2>Subscribers${subscribers > MAX_SUBSCRIBERS && markup`<small>${MAX_SUBSCRIBERS} are shown, those who bootstrapped last first.</small>`}</h2>
<div id="subscribers" class="list panel" data-live>${await subscriberTable(lab, history.sessions())}</div>
<h2>What is running<small><code>eval "$(simstrap lab env)"</code> points a terminal at it.</small></h2>
<div id="endpoints" class="list panel" data-live><table>${endpointTable("Address", servers)}${endpointTable("File", files)}</table></div>
<script src="/live.js"></script>
${PAGE_TAIL}`;
}

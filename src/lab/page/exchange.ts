// One event of the live page, with those that belong to it, as a sequence diagram.
import type { Party, TraceEvent } from "../../core/trace.js";
import { type Markup, markup, styleSheet } from "../../html/markup.js";
import { PAGE_TAIL, pageHead } from "../../html/page.js";
import { TraceDecoder } from "../../trace/decoder.js";
import { DIAGRAM_STYLE } from "../../trace/formats/html-style.js";
import { diagram } from "../../trace/formats/html.js";
import { detailOf, shortened, shownExchange } from "../events/describe.js";
import { HISTORY_LIMITS, type History } from "../events/history.js";
import { timeOfDay } from "../events/log.js";
import type { StreamEvent, OutcomeEvent } from "../events/stream.js";

const STYLE = styleSheet`${DIAGRAM_STYLE}
a { color: var(--accent); } header p, .verdict { overflow-wrap: anywhere; } .verdict { padding: .6rem 1rem; }`;

const BACK = markup`<p><a href="/">&larr; Back to the lab</a></p>\n`;

/** The client and the name of the first message, for the operations that keep no HTTP exchange. */
const OPENINGS: Readonly<Record<string, readonly [Party, string] | undefined>> = {
  tls: ["ME", "TLS handshake"],
  "key-request": ["ME", "TLS handshake"],
  http: ["ME", "A request that cannot be served"],
  sqn: ["BSF", "Zh request with AUTS"],
  zh: ["BSF", "Zh request"],
  zn: ["NAF", "Zn request"],
  nbsp: ["NAF", "Nbsp request"],
};

function messagesOf({ party, operation, http }: OutcomeEvent): TraceEvent[] {
  if (http) return shownExchange(party, http);
  const [from, name = ""] = OPENINGS[operation] ?? [];
  return from ? [{ type: "message", from, to: party, name, fields: [] }] : [];
}

function stepsOf(event: StreamEvent): TraceEvent[] {
  const { party, level } = event;
  if (event.type === "note") return [{ type: "note", party, level, text: event.text }];
  const { result, reason } = event;
  const remark: TraceEvent[] =
    reason === undefined ? [] : [{ type: "note", party, level, text: `${result}: ${reason}` }];
  return [...messagesOf(event), ...remark];
}

export function exchangePage(event: StreamEvent, history: History): Markup {
  const decoder = new TraceDecoder();
  const body = diagram("exchange");
  const rows = history
    .exchangeOf(event)
    .flatMap((each) => stepsOf(each).map((step) => body.entry(decoder.decode(step, each.time))));
  const { operation = "", result = "note", peer, subject } = event.type === "note" ? {} : event;
  const about = [
    `At ${timeOfDay(event.time)}`,
    peer && `from ${peer}`,
    subject && `for ${shortened(subject)}`,
  ];
  const head = pageHead({
    title: `${`${event.party} ${operation}`.trim()}: ${result}`,
    subtitle: about.filter(Boolean).join(", "),
    style: STYLE,
  });
  const detail = event.type === "note" ? event.text : detailOf(event);
  const verdict = detail !== "" && markup`<p class="verdict panel ${event.level}">${detail}</p>\n`;
  return markup`${head}${BACK}${verdict}${body.head}${rows}${body.tail()}
<p class="muted">Open an arrow to see its fields. Times are in seconds. Bodies, queries and Digest responses are left out.</p>
${PAGE_TAIL}`;
}

export function forgottenPage(): Markup {
  const { events, problems } = HISTORY_LIMITS;
  const subtitle = `The lab keeps its last ${events} events and its last ${problems} problems, until it stops.`;
  return markup`${pageHead({ title: "This event is no longer kept", subtitle, style: STYLE })}${BACK}${PAGE_TAIL}`;
}

// The live page's table of subscribers, with their sessions and services.
import { SERVICE } from "../../gba/guss.js";
import { impiFromImsi } from "../../gba/identities.js";
import { type Content, type Markup, markup } from "../../html/markup.js";
import { everyService } from "../../network/hss/hss.js";
import type { SessionSummary } from "../../network/http/reply.js";
import type { LabContext } from "../context.js";
import { timeOfDay } from "../events/log.js";

export const MAX_SUBSCRIBERS = 25;
const MAX_SESSIONS = 3;

const SERVICE_NAMES: Readonly<Record<number, string>> = {
  [SERVICE.unspecific]: "NAFs",
  [SERVICE.pkiPortal]: "PKI portal",
  [SERVICE.proxy]: "proxy",
  [SERVICE.localKeys]: "local keys",
};

/**
 * The live sessions of each subscriber to show, newest first. Those who bootstrapped last come first. The key is the
 * IMSI, or the IMPI of a user who has no card here.
 */
function chooseSubscribers(lab: LabContext, sessions: readonly SessionSummary[]): Map<string, SessionSummary[]> {
  const chosen = new Map<string, SessionSummary[]>();
  const choose = (name: string): boolean =>
    chosen.has(name) || (chosen.size < MAX_SUBSCRIBERS && chosen.set(name, []).has(name));
  for (const session of sessions.toReversed()) {
    const name = lab.directory.byImpi(session.impi)?.imsi ?? session.impi;
    if (session.expires > lab.network.clock() && choose(name)) chosen.get(name)?.push(session);
  }
  for (const imsi of lab.directory.imsis()) if (!choose(imsi)) break;
  for (const { impi } of lab.config.hss.digestUsers) if (!choose(impi)) break;
  return chosen;
}

function sessionList(sessions: readonly SessionSummary[]): Content {
  if (sessions.length === 0) return markup`<span class="muted">none</span>`;
  const items = sessions.slice(0, MAX_SESSIONS).map(
    ({ btid, mode, expires }) =>
      markup`<li><code>${btid}</code><br><span class="muted">${mode}, until ${timeOfDay(expires)}</span></li>`,
  );
  const more = sessions.length - MAX_SESSIONS;
  return markup`<ul>${items}${more > 0 && markup`<li class="muted">and ${more} older</li>`}</ul>`;
}

async function row(lab: LabContext, name: string, sessions: readonly SessionSummary[]): Promise<Markup> {
  const { profiles, digestUsers } = lab.config.hss;
  const subscriber = lab.directory.byImsi(name);
  const digestUser = digestUsers.find(({ impi }) => impi === name);
  const impi = subscriber ? (subscriber.impi ?? impiFromImsi(name, subscriber.mncLength)) : name;
  const profile = subscriber && (profiles[name] as (typeof profiles)[string] | undefined);
  const ussList = (profile ?? digestUser)?.uss ?? everyService(impi);
  const gba = profile?.sim ? "2G GBA" : `GBA_${subscriber?.gba.toUpperCase()}`;
  const kind = subscriber ? `${subscriber.credentials.algorithm}, ${gba}` : digestUser ? "GBA_Digest" : "of another HSS";
  const access = (subscriber ?? digestUser) && ussList.map(({ id }) => SERVICE_NAMES[id] ?? `service ${id}`).join(", ");
  return markup`<tr><td class="wide"><b>${name}</b> <span class="muted">${kind}</span>${
    subscriber && markup`<br><code>${impi}</code>`
  }</td><td class="wide">${sessionList(sessions)}</td><td class="wide"><span class="muted">${access && `May use: ${access}`}</span></td></tr>\n`;
}

export async function subscriberTable(lab: LabContext, sessions: readonly SessionSummary[]): Promise<Markup> {
  const chosen = [...chooseSubscribers(lab, sessions)];
  if (chosen.length === 0) return markup`<p>This lab has no subscribers.</p>`;
  const rows = await Promise.all(chosen.map(([name, own]) => row(lab, name, own)));
  return markup`<table><thead><tr><th>Subscriber</th><th>Recent sessions</th><th>Services</th></tr></thead>
<tbody>${rows}</tbody></table>`;
}

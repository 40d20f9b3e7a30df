// The live page's table of subscribers, with their sessions and services.
import { SERVICE } from "../../gba/guss.js";
import { type Content, type Markup, markup } from "../../html/markup.js";
import { everyService, mainImpi } from "../../network/hss/hss.js";
import type { SessionSummary } from "../../network/http/reply.js";
import type { FindUser } from "../../network/xcap/users.js";
import type { LabContext } from "../context.js";
import { timeOfDay } from "../events/log.js";
import { xcapUsers } from "../xcap-users.js";
import { servicesOf } from "./services.js";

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
function chooseSubscribers(
  lab: LabContext,
  sessions: readonly SessionSummary[],
): Map<string, SessionSummary[]> {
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
  const items = sessions
    .slice(0, MAX_SESSIONS)
    .map(
      ({ btid, mode, expires }) =>
        markup`<li><code>${btid}</code><br><span class="muted">${mode}, until ${timeOfDay(expires)}</span></li>`,
    );
  const more = sessions.length - MAX_SESSIONS;
  return markup`<ul>${items}${more > 0 && markup`<li class="muted">and ${more} older</li>`}</ul>`;
}

async function row(
  lab: LabContext,
  findUser: FindUser,
  name: string,
  sessions: readonly SessionSummary[],
): Promise<Markup> {
  const { profiles, digestUsers } = lab.config.hss;
  const subscriber = lab.directory.byImsi(name);
  const digestUser = digestUsers.find(({ impi }) => impi === name);
  const impi = subscriber ? mainImpi(subscriber) : name;
  const profile = subscriber && (profiles[name] as (typeof profiles)[string] | undefined);
  const ussList = (profile ?? digestUser)?.uss ?? everyService(impi);
  const gba = profile?.sim ? "2G GBA" : `GBA_${subscriber?.gba.toUpperCase()}`;
  const kind = subscriber
    ? `${subscriber.credentials.algorithm}, ${gba}`
    : digestUser
      ? "GBA_Digest"
      : "of another HSS";
  const user = findUser(impi);
  const services = user ? await servicesOf(lab.network.store, user.owner) : [];
  const allowed = ussList.map(({ id }) => SERVICE_NAMES[id] ?? `service ${id}`).join(", ") || "none";
  const identities = subscriber ? [impi, subscriber.msisdn && `+${subscriber.msisdn}`].filter(Boolean) : [];
  return markup`<tr>
<td class="wide"><b>${name}</b> <span class="muted">${kind}</span>${identities.map((each) => markup`<br><code>${each}</code>`)}</td>
<td class="wide">${sessionList(sessions)}</td>
<td class="wide"><ul>${services.map((line) => markup`<li>${line}</li>`)}${user && markup`<li class="muted">USS: ${allowed}</li>`}</ul></td>
</tr>\n`;
}

export async function subscriberTable(lab: LabContext, sessions: readonly SessionSummary[]): Promise<Markup> {
  const chosen = [...chooseSubscribers(lab, sessions)];
  if (chosen.length === 0) return markup`<p>This lab has no subscribers.</p>`;
  const findUser = xcapUsers(lab, lab.config.nafs.naf);
  const rows = await Promise.all(chosen.map(([name, own]) => row(lab, findUser, name, own)));
  return markup`<table><thead><tr><th>Subscriber</th><th>Recent sessions</th><th>Services</th></tr></thead>
<tbody>${rows}</tbody></table>`;
}

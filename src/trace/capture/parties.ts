// A capture has addresses and no roles, so the parties are told from what they say.
import type { HeaderLines, Party } from "../../core/trace.js";
import { type Avp, read, readAll } from "../../wire/diameter/avp.js";
import { APPLICATION } from "../../wire/diameter/dictionary.js";
import type { Message } from "../../wire/diameter/message.js";
import { parseGbaRealms } from "../../wire/digest/gba.js";
import { parseAuthHeader } from "../../wire/digest/header.js";
import { PARTIES, attempt } from "../entry.js";
import { headerValue } from "../http/mask.js";

export type Pair = readonly [client: Party, server: Party];

/** In our own pcapng files. It is from the range that RFC 5737 keeps for documentation. */
export function addressOf(party: Party): Uint8Array {
  return Uint8Array.of(192, 0, 2, PARTIES.indexOf(party) + 1);
}

export function partyAt(address: Uint8Array): Party | undefined {
  return PARTIES[address[3] - 1];
}

/** Undefined if the headers do not tell. */
export function httpServer(headers: HeaderLines): Party | undefined {
  if (/keyest/i.test(headerValue(headers, "content-type") ?? "")) return "Key Center";
  const digests = headers
    .flatMap(([name, value]) =>
      /^(?:authorization|www-authenticate)$/i.test(name) ? parseAuthHeader(value) : [],
    )
    .flatMap(({ scheme, parameters }) => (scheme === "digest" ? [parameters] : []));
  if (digests.some(({ realm = "" }) => parseGbaRealms(realm).length > 0)) return "NAF";
  // TS 24.109 4.2: the first request of Ub names the user, with an empty response.
  const isUb = digests.some(
    ({ algorithm = "", username, response }) => /^AKA/i.test(algorithm) || (username && !response),
  );
  return isUb ? "BSF" : undefined;
}

/** A client of Ua announces GBA in its first request (TS 24.109 5.2.2.1), before any realm is known. */
export function announcedServer(headers: HeaderLines): Party {
  return /3gpp-gba/i.test(headerValue(headers, "user-agent") ?? "") ? "NAF" : "Server";
}

function advertised(avps: readonly Avp[]): (number | undefined)[] {
  const specific = readAll(avps, "Vendor-Specific-Application-Id").map((group) =>
    read(group, "Auth-Application-Id"),
  );
  return [...specific, ...readAll(avps, "Auth-Application-Id")];
}

/** Undefined for any application but Zh and Zn. */
export function diameterParties({ application, avps }: Message): Pair | undefined {
  const applications =
    application === APPLICATION.base ? (attempt(() => advertised(avps)) ?? []) : [application];
  if (applications.includes(APPLICATION.zh)) return ["BSF", "HSS"];
  return applications.includes(APPLICATION.zn) ? ["NAF", "BSF"] : undefined;
}

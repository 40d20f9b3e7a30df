// What the lab's NAFs serve: /whoami, and each subscriber's supplementary services over XCAP.
import type { IncomingMessage } from "node:http";
import { hex } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { quote } from "../../core/text.js";
import { INTENDED_IDENTITY, parseIntendedIdentity } from "../../wire/identity-headers.js";
import { plainIdentity } from "../../wire/xcap/identities.js";
import { type Reply, jsonReply, refusal } from "../http/reply.js";
import type { Store } from "../store/store.js";
import type * as Xcap from "../xcap/server.js";
import { type FindUser, type XcapUser, isKnownAs } from "../xcap/users.js";
import type { CertificateIdentity } from "./certificates.js";
import type { Identity } from "./keys.js";

type Caller = Identity | CertificateIdentity;

/** The XCAP server and its XML parser are loaded by their first request. */
const loadXcap = (): Promise<typeof Xcap> => (xcap ??= import("../xcap/server.js"));
let xcap: Promise<typeof Xcap> | undefined;

function whoami(authentication: string, caller: Caller): Reply {
  const expires = isoTime(caller.expires);
  if (!("btid" in caller)) return jsonReply({ authentication, ...caller, expires });
  const { btid, impi, keyMode, gbaType, nafId, uss } = caller;
  return jsonReply({
    authentication,
    impi,
    btid,
    keyMode,
    gbaType,
    nafId: hex(nafId),
    expires,
    uids: uss?.uids,
  });
}

/** The public identities in the caller's USS or certificate. */
function uidsOf(caller: Caller): readonly string[] {
  if ("btid" in caller) return caller.uss?.uids ?? [];
  return caller.altNames.filter((name) => name.startsWith("URI:")).map((name) => name.slice(4));
}

async function userOf(caller: Caller, store: Store, findUser: FindUser): Promise<XcapUser> {
  const uids = uidsOf(caller);
  const impi = "btid" in caller ? caller.impi : undefined;
  const subscriber = (impi === undefined ? uids : [impi]).map(findUser).find(Boolean);
  const identities = [...uids, ...(subscriber?.identities ?? [])];
  if ("btid" in caller) return { owner: uids.at(0) ?? impi ?? caller.btid, identities };
  // A certificate may name any one of a subscriber's identities. A document that is stored under that name is kept.
  const named = uids.at(0) ?? caller.subject;
  const { documentKey } = await loadXcap();
  const isStored = (await store.get(documentKey(named))) !== undefined;
  return { owner: isStored || !subscriber ? named : subscriber.owner, identities };
}

/** TS 24.623 6.2: only its owner may reach a document. An intended identity must be the caller's too. */
function onlyOwn(request: IncomingMessage, caller: () => Promise<XcapUser>): Xcap.Authorise {
  return async (named) => {
    const user = await caller();
    const header = request.headers[INTENDED_IDENTITY.toLowerCase()]?.toString();
    const intended = header && (parseIntendedIdentity(header) ?? header);
    const foreign = [named, intended].find((name) => name && !isKnownAs(user, name));
    if (foreign === undefined) return user.owner;
    const place = foreign === named ? "the path" : INTENDED_IDENTITY;
    const reason = `${place} names ${quote(plainIdentity(foreign))}, which is not one of the subscriber's identities`;
    return refusal(403, { result: "not-owner", reason });
  };
}

export function sampleService(
  store: Store,
  authentication: "digest" | "psk" | "certificate",
  findUser: FindUser = () => undefined,
): (request: IncomingMessage, caller: Caller) => Promise<Reply> {
  // The requests of one connection share their caller.
  const answers = new WeakMap<Caller, Reply>();
  return async (request, caller) => {
    const { url = "/" } = request;
    const path = url.includes("?") ? url.slice(0, url.indexOf("?")) : url;
    if (path === "/whoami" || path === "/") {
      if (!answers.has(caller)) answers.set(caller, whoami(authentication, caller));
      return answers.get(caller) as Reply;
    }
    const { serveXcap } = await loadXcap();
    return serveXcap(
      request,
      store,
      onlyOwn(request, () => userOf(caller, store, findUser)),
    );
  };
}

// Checks a Digest response on Ua (TS 24.109 5.2) against the key that the B-TID's bootstrap gives.
import { EMPTY, fromBase64, hex } from "../../core/bytes.js";
import { algorithmFor } from "../../crypto/credentials.js";
import { KEY_SCHEDULES, ksExtNaf, ksIntNaf } from "../../crypto/gba.js";
import { impiFromImsi } from "../../gba/identities.js";
import { UA, isFqdn, makeNafId } from "../../gba/naf-id.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { headerValue } from "../../trace/http/mask.js";
import type { GbaRealm } from "../../wire/digest/gba.js";
import type { Parameters } from "../../wire/digest/header.js";
import { type Guess, reproduce } from "../digest.js";
import { ksOf } from "../known.js";
import { COMMON_SUITES, type NafIdGuess, nafIdGuesses, otherProtocols, portsOf } from "../naf-ids.js";
import { type NafKeyPair, uaPasswords } from "../passwords.js";
import { type OnResponse, type Request, accept, judge, obstacle, rspauthFault } from "./digests.js";
import type { Context, Keys, User } from "./keys.js";

/** The user of a B-TID, with the RAND of the bootstrap if it is known (TS 33.220 4.5.2). */
export function userOfBtid(keys: Keys, btid: string): User {
  const bytes = fromBase64(btid.split("@", 1)[0]);
  const rand = bytes?.length === 16 ? bytes : undefined;
  return keys.users.get(btid) ?? { name: btid, ...(rand && keys.users.get(hex(rand))), rand };
}

export const accessTo = (fqdn: string): string => `access to ${fqdn.toLowerCase()}`;

/** The keys for each IMPI that the bootstrap may have had. */
export function nafKeys(
  subscriber: Subscriber,
  known: string | undefined,
  rand: Uint8Array,
  nafId: Uint8Array,
): NafKeyPair[] {
  const impis = known
    ? [known]
    : [impiFromImsi(subscriber.imsi, subscriber.mncLength), subscriber.impi ?? []].flat();
  const ks = ksOf(algorithmFor(subscriber.credentials)(rand));
  return impis.map((impi) => {
    const { ksExt, ksInt } = KEY_SCHEDULES[subscriber.gba === "u" ? subscriber.keySchedule : "published"]({
      ks,
      rand,
      impi,
    });
    return {
      ksExtNaf: ksExtNaf({ ks: ksExt, rand, impi }, nafId),
      ksIntNaf: ksIntNaf({ ks: ksInt, rand, impi }, nafId),
    };
  });
}

interface Password extends Guess {
  readonly nafId: Uint8Array;
}

/** TLS may have ended before the place of the capture, so any valid Ua identifier may be the right one. */
function search(
  { keys }: Context,
  user: User,
  { mode, fqdn }: GbaRealm,
  digest: Parameters,
  request: Request,
): Password | undefined {
  const { rand = EMPTY, impi, subscriber } = user;
  const tried = (guesses: readonly NafIdGuess[], subscribers: readonly Subscriber[]): Password | undefined =>
    reproduce(
      { parameters: digest, method: request.method, body: request.body ?? EMPTY },
      guesses.flatMap(({ nafId, mistakes }) =>
        subscribers
          .flatMap((each) => nafKeys(each, impi, rand, nafId))
          .flatMap((pair) => uaPasswords(pair, mode, mistakes).map((guess) => ({ ...guess, nafId }))),
      ),
    );
  const valid = otherProtocols(COMMON_SUITES).map((ua) => ({ nafId: makeNafId(fqdn, ua), mistakes: [] }));
  const ports = portsOf(headerValue(request.headers, "host"));
  const subscribers = subscriber ? [subscriber] : keys.searched;
  const found = tried(valid.slice(0, 1), subscribers) ?? tried(valid.slice(1), subscribers);
  if (found || !subscriber) return found;
  const usual = request.url.startsWith("https") ? COMMON_SUITES.map(UA.tls) : [UA.httpDigest];
  return tried(
    usual.flatMap((ua) => nafIdGuesses(makeNafId(fqdn, ua), ports, [])),
    subscribers,
  );
}

export function checkUa(
  context: Context,
  request: Request,
  digest: Parameters,
  realm: GbaRealm,
  place: string,
): OnResponse {
  const { keys, stories } = context;
  const user = userOfBtid(keys, digest.username ?? "");
  const story = stories.of(accessTo(realm.fqdn), user.name);
  const server = request.to;
  story.restart();
  story.waitsFor(place, server);
  const isDerivable = user.rand && realm.mode !== "digest" && isFqdn(realm.fqdn);
  const reason =
    obstacle(digest, request) ??
    (isDerivable ? undefined : "its B-TID and realm do not give a key of 3G GBA");
  const found = reason ? undefined : search(context, user, realm, digest, request);
  const ua = found && hex(found.nafId.subarray(-UA.httpDigest.length));
  if (reason !== undefined || !(found ?? user.subscriber)) {
    stories.say(
      "ME",
      `The response is not checked: ${reason ?? "nothing ties its B-TID to a subscriber of the file"}.`,
    );
  } else {
    const key = `${realm.mode === "uicc" ? "Ks_int_NAF" : "Ks_(ext)_NAF"} for the Ua identifier ${ua}`;
    judge(
      stories,
      story,
      key,
      found,
      "none of the usual mistakes gives it, so the ME probably has another Ks, IMPI or NAF_Id",
    );
  }

  return (response, at) => {
    const { status, headers } = response;
    const isAuthenticated = headerValue(headers, "authentication-info") !== undefined;
    if (isAuthenticated || !(status === 400 || status === 401 || status === 403 || status >= 500)) {
      return accept(stories, story, at, response, found && rspauthFault(digest, found, response));
    }
    const isStale = /stale="?true/i.test(headerValue(headers, "www-authenticate") ?? "");
    const doubt =
      ua === hex(UA.httpDigest)
        ? ""
        : `, and whether it expects the Ua identifier ${ua}, where plain HTTP has ${hex(UA.httpDigest)}`;
    const remark = isStale
      ? " Its nonce is stale."
      : story.verified && !story.cause
        ? ` The response is right, so check the key's lifetime, the ${server}'s policy and its way to the BSF${doubt}.`
        : "";
    story.stopsAt(at, server, `the ${server} answered the response with ${status}.${remark}`);
  };
}

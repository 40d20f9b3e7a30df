// Follows a bootstrap on Ub (TS 24.109 4), and checks each challenge, response and AUTS in it.
import { EMPTY, fromBase64 } from "../../core/bytes.js";
import { algorithmFor } from "../../crypto/credentials.js";
import { KEY_SCHEDULES, flipRes, ksExtNaf, tmpiFromKey } from "../../crypto/gba.js";
import { domainOf } from "../../gba/identities.js";
import { TMPI_DOMAIN, UA, makeNafId } from "../../gba/naf-id.js";
import { attempt } from "../../trace/entry.js";
import { type AkaChallenge, decodeAkaNonce, isGsmChallenge } from "../../wire/digest/gba.js";
import { type Parameters, parseAuthHeader } from "../../wire/digest/header.js";
import { decodeBootstrappingInfo } from "../../wire/xml/bootstrapping-info.js";
import { type Guess, reproduce } from "../digest.js";
import { ksOf } from "../known.js";
import { ubPasswords } from "../passwords.js";
import {
  type OnResponse,
  type Request,
  type Response,
  accept,
  judge,
  obstacle,
  rspauthFault,
} from "./digests.js";
import type { Context, User } from "./keys.js";
import type { Story } from "./stories.js";

export const BOOTSTRAP = "bootstrap";

const isTmpi = ({ name }: User): boolean => domainOf(name) === TMPI_DOMAIN;

function offerIn({ headers }: Response): Parameters | undefined {
  const offers = headers
    .flatMap(([name, value]) => (name.toLowerCase() === "www-authenticate" ? parseAuthHeader(value) : []))
    .flatMap(({ scheme, parameters }) => (scheme === "digest" ? [parameters] : []));
  return offers.find(({ algorithm = "" }) => /^AKAv1/i.test(algorithm)) ?? offers.at(0);
}

/** Checks the BSF's challenge, and returns what to say if the ME never answers it. */
function checkOffer(
  context: Context,
  story: Story,
  user: User,
  { algorithm = "MD5", nonce = "" }: Parameters,
): string {
  const silence = "the ME did not answer this challenge.";
  const fault = (text: string): string => (context.stories.fault(story, "BSF", text), silence);
  if (!/^AKAv1/i.test(algorithm)) return `${silence} It is for ${algorithm}, and a card needs AKAv1.`;
  if (/^[0-9a-f]{64,}$/i.test(nonce)) return fault("the nonce is in hex, and must be in base64.");
  const challenge = decodeAkaNonce(nonce);
  if (!challenge) return fault("the nonce is not RAND and AUTN in base64.");
  if (isGsmChallenge(challenge)) return `${silence} It is for 2G GBA, which is not checked.`;
  const fit = context.keys.checkChallenge(story, "BSF", user, challenge);
  if (fit?.differences.length !== 0) return silence;
  const mode = fit.macHash ? ", does not do GBA_U, or has another hash in MAC*" : ", or takes only GBA_U";
  return `${silence} It verifies with the file's keys, so the card probably holds another K or OPc${mode}. Or the capture ends too soon.`;
}

function checkResponse(
  context: Context,
  story: Story,
  user: User,
  digest: Parameters,
  request: Request,
): Guess | undefined {
  const { keys, stories } = context;
  const challenge = decodeAkaNonce(digest.nonce ?? "");
  const isAka = challenge && !isGsmChallenge(challenge) && /^AKAv1/i.test(digest.algorithm ?? "AKAv1");
  const reason = obstacle(digest, request);
  if (!user.subscriber || !isAka || reason) {
    const lack = user.subscriber ? "it is not one of 3G AKA" : `the file has no subscriber ${user.name}`;
    stories.say("ME", `The response is not checked: ${reason ?? lack}.`);
    return undefined;
  }
  const auts = digest.auts !== undefined;
  if (auts) keys.checkAuts(story, "ME", user, challenge.rand, fromBase64(digest.auts ?? "") ?? EMPTY);
  const fit = keys.fit(user, challenge);
  const { res } = fit?.outputs ?? algorithmFor(user.subscriber.credentials)(challenge.rand);
  const gbaU = fit ? fit.macHash !== undefined : user.subscriber.gba === "u";
  const guesses = ubPasswords(gbaU ? flipRes(res) : res, { gbaU, auts });
  const found = reproduce(
    { parameters: digest, method: request.method, body: request.body ?? EMPTY },
    guesses,
  );
  const key = auts ? "the empty password" : gbaU ? "RES, its last bit flipped for GBA_U" : "RES";
  judge(
    stories,
    story,
    key,
    found,
    "none of the usual mistakes gives it, so the ME probably has other keys than the file",
  );
  return found;
}

/** Later messages name the user by the B-TID, or by the TMPI of TS 33.220 B.4. */
function rememberNames(
  { keys }: Context,
  user: User,
  { rand }: AkaChallenge,
  hosts: string[],
  body = EMPTY,
): void {
  const btid = attempt(() => decodeBootstrappingInfo(body).btid);
  if (btid) keys.users.set(btid, { ...user, rand });
  const { subscriber, impi } = user;
  if (!subscriber || !impi) return;
  const ks = ksOf(algorithmFor(subscriber.credentials)(rand));
  const { ksExt } = KEY_SCHEDULES[subscriber.keySchedule]({ ks, rand, impi });
  for (const host of hosts) {
    const key = attempt(() => ksExtNaf({ ks: ksExt, rand, impi }, makeNafId(host, UA.tmpi)));
    if (key) keys.users.set(tmpiFromKey(key), user);
  }
}

export function checkUb(context: Context, request: Request, digest: Parameters, place: string): OnResponse {
  const { keys, stories } = context;
  const answered = decodeAkaNonce(digest.nonce ?? "");
  const named = keys.named(digest.username ?? "");
  const userOf = (challenge?: AkaChallenge): User =>
    (isTmpi(named) && challenge && keys.challenged(challenge)) || named;
  const user = userOf(answered);
  // Only the challenge will show whose an unknown TMPI is.
  const known = isTmpi(user) && !digest.response ? undefined : stories.of(BOOTSTRAP, user.name);
  if (!digest.response) known?.restart();
  const found = known && digest.response ? checkResponse(context, known, user, digest, request) : undefined;
  known?.waitsFor(place, "BSF");

  return (response, at) => {
    const { status } = response;
    const offer = status === 401 ? offerIn(response) : undefined;
    // TS 33.220 4.5.2: an ME whose TMPI is not known tries again with its IMPI.
    if (!known && !offer) return;
    const challenged = known ? user : userOf(decodeAkaNonce(offer?.nonce ?? ""));
    const story = known ?? stories.of(BOOTSTRAP, challenged.name);
    if (!known) story.restart();
    const isResponse = !!digest.response && digest.auts === undefined;
    if (status < 300 && isResponse) {
      const hosts = [digest.realm ?? "", attempt(() => new URL(request.url).hostname) ?? ""];
      if (answered) rememberNames(context, user, answered, hosts, response.body);
      return accept(stories, story, at, response, found && rspauthFault(digest, found, response));
    }
    const silence = offer && checkOffer(context, story, challenged, offer);
    if (silence && !isResponse) return story.stopsAt(at, "ME", silence);
    const what = isResponse ? "the response" : digest.response ? "AUTS" : "the first request";
    const isRight = isResponse && story.verified && !story.cause;
    const remark = isRight
      ? " The response is right, so the BSF computes it wrongly, expects another RES or has dropped the challenge."
      : "";
    story.stopsAt(
      at,
      "BSF",
      `the BSF answered ${what} with ${status}${offer ? " and a new challenge" : ""}.${remark}`,
    );
  };
}

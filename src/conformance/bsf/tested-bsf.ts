// Drives Ub one message at a time, so that a case can send what a correct UE never would.
import { base64, hex } from "../../core/bytes.js";
import type { CardLink } from "../../apdu/card-link.js";
import { LIMITS } from "../../core/limits.js";
import { option } from "../../core/option-names.js";
import { TMPI_TOKEN } from "../../gba/naf-id.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { quote } from "../../core/text.js";
import { openAutn } from "../../crypto/aka.js";
import type { AkaOutputs } from "../../crypto/algorithm.js";
import { algorithmFor } from "../../crypto/credentials.js";
import type { MobileEquipment } from "../../me/mobile-equipment.js";
import {
  type Authorization,
  type DigestChallenge,
  authorize,
  challengesOf,
  chooseQop,
  digestChallenges,
} from "../../me/http/digest.js";
import { requestTarget } from "../../me/http/messages.js";
import type { StoredBootstrap } from "../../me/keys/state.js";
import { USER_AGENT } from "../../me/ub/procedure.js";
import type { ChallengeAnswer, Subscription } from "../../me/ub/subscription.js";
import type { Closable } from "../../network/peers/dial.js";
import type { Zn } from "../../network/zn.js";
import { type AkaChallenge, decodeAkaNonce } from "../../wire/digest/gba.js";
import { formatAuthorization } from "../../wire/digest/header.js";
import { broken, check, skip } from "../case.js";
import { type Received, describeAnswer, receive } from "../probing.js";

export const NO_KEYS = `the card's keys are not known: give a file that holds them with ${option("subscribers")}`;

interface Parts {
  readonly url: URL;
  readonly card: CardLink;
  readonly handset: MobileEquipment;
  readonly subscription: Subscription;
  /** The card's keys, if the user gave them. */
  readonly subscriber?: Subscriber;
  readonly zn?: Closable<Zn>;
  /** A name for which the BSF gives keys on Zn. */
  readonly naf?: string;
}

interface Proof {
  readonly password?: Uint8Array;
  readonly auts?: Uint8Array;
  readonly username?: string;
  readonly qop?: string;
}

interface Fresh {
  readonly challenge: DigestChallenge;
  readonly password: Uint8Array;
  readonly resynchronised: boolean;
}

interface Completed extends Fresh {
  readonly authorization: Authorization;
  readonly answer: Received;
}

export function akaChallengeIn(answer: Received | undefined): DigestChallenge | undefined {
  if (answer?.status !== 401) return undefined;
  return digestChallenges(challengesOf(answer)).find(({ algorithm }) => algorithm.aka);
}

export function expectChallenge(answer: Received): DigestChallenge {
  return akaChallengeIn(answer) ?? broken("401 with a challenge of Digest AKAv1", describeAnswer(answer));
}

export function vectorIn({ nonce }: DigestChallenge): AkaChallenge {
  return decodeAkaNonce(nonce) ?? broken("a nonce of RAND and AUTN in base64", quote(nonce));
}

export class TestedBsf {
  constructor(readonly parts: Parts) {}

  send(authorization: string, step: string): Promise<Received> {
    const { url, handset } = this.parts;
    const { userAgent = USER_AGENT, ubHeaders = [] } = handset.options;
    const headers = [
      ["User-Agent", `${userAgent} ${TMPI_TOKEN}`],
      ["Accept", "*/*"],
      ...ubHeaders,
      ["Authorization", authorization],
    ] as const;
    return receive(handset.http, { method: "GET", url, headers: () => headers, peer: "BSF", step });
  }

  first(username = this.parts.subscription.impi): Promise<Received> {
    const { url, handset, subscription } = this.parts;
    const realm = handset.options.realm ?? subscription.realm;
    const header = formatAuthorization({ username, realm, nonce: "", uri: requestTarget(url), response: "" });
    return this.send(header, "the first request");
  }

  async challenge(username?: string): Promise<DigestChallenge> {
    return expectChallenge(await this.first(username));
  }

  askCard(challenge: DigestChallenge): Promise<ChallengeAnswer> {
    return this.parts.subscription.answer(challenge, this.parts.url);
  }

  authorize(challenge: DigestChallenge, proof: Proof): Authorization {
    const { url, handset, subscription } = this.parts;
    return authorize(challenge, {
      username: proof.username ?? subscription.impi,
      password: proof.password ?? "",
      auts: proof.auts && base64(proof.auts),
      qop: proof.qop ?? chooseQop(challenge, ["auth-int", "auth"], "BSF"),
      method: "GET",
      url,
      count: 1,
      cnonce: hex(handset.context.random(16)),
    });
  }

  respond(challenge: DigestChallenge, proof: Proof): Promise<Received> {
    const step = proof.auts ? "the AUTS" : "the response to its challenge";
    return this.send(this.authorize(challenge, proof).header, step);
  }

  /** A challenge that the card has accepted, and whose response has not been sent yet. */
  async fresh(username?: string): Promise<Fresh> {
    let challenge = await this.challenge(username);
    for (let count = 0; ; count++) {
      const answer = await this.askCard(challenge);
      if (!("auts" in answer)) return { challenge, password: answer.password(), resynchronised: count > 0 };
      check(count < LIMITS.resynchronisations, "an SQN that the card accepts", "an old one after each AUTS");
      challenge = expectChallenge(await this.respond(challenge, { ...answer, username }));
    }
  }

  async complete(fresh: Fresh, username?: string): Promise<Completed> {
    const authorization = this.authorize(fresh.challenge, { password: fresh.password, username });
    const answer = await this.send(authorization.header, "the response to its challenge");
    check(answer.status === 200, "200 for the right response", describeAnswer(answer));
    return { ...fresh, authorization, answer };
  }

  async bootstrap(username?: string): Promise<Completed> {
    return this.complete(await this.fresh(username), username);
  }

  /** Bootstraps with the ordinary ME and the IMPI, so that NAF keys can be derived afterwards. */
  session(): Promise<StoredBootstrap & { tmpi?: string }> {
    return this.parts.handset.withGba(async (gba) => {
      await gba.keys.dropTmpi(gba.subscription.impi);
      const { stored } = await gba.bootstrap();
      return { ...stored, tmpi: (await gba.keys.read()).tmpis.at(0)?.tmpi };
    });
  }

  /** What the card computes from this RAND. */
  outputs(rand: Uint8Array): AkaOutputs {
    const { subscriber = skip(NO_KEYS) } = this.parts;
    return algorithmFor(subscriber.credentials)(rand);
  }

  /** Extracts the challenge's SQN with the card's keys, without sending it to the card. */
  sqnOf(challenge: DigestChallenge): number {
    const { rand, autn } = vectorIn(challenge);
    return openAutn(this.outputs(rand), autn).sqn;
  }
}

// Checks the messages of a capture against a file of subscribers, and says where and why each exchange failed.
import { BoundedMap } from "../../core/bounded-map.js";
import type { TraceEvent } from "../../core/trace.js";
import type { Subscriber } from "../../gba/subscriber.js";
import type { Captured } from "../../trace/capture/packet.js";
import { headerValue } from "../../trace/http/mask.js";
import { parseGbaRealms } from "../../wire/digest/gba.js";
import { parseAuthorization } from "../../wire/digest/header.js";
import { CardCheck } from "./card.js";
import { DiameterCheck } from "./diameter.js";
import type { OnResponse, Request } from "./digests.js";
import { type Context, Keys } from "./keys.js";
import { type Outcome, Stories } from "./stories.js";
import { checkUa } from "./ua.js";
import { checkUb } from "./ub.js";

const MAX_UNANSWERED = 4096;

export class CaptureCheck {
  readonly #context: Context;
  readonly #card: CardCheck;
  readonly #diameter: DiameterCheck;
  readonly #unanswered = new BoundedMap<object | string, OnResponse>(MAX_UNANSWERED);

  constructor(subscribers: readonly Subscriber[]) {
    const stories = new Stories();
    this.#context = { stories, keys: new Keys(subscribers, stories) };
    this.#card = new CardCheck(this.#context);
    this.#diameter = new DiameterCheck(this.#context);
  }

  /** Notes on this event, to be shown after it. None holds a secret. */
  check({ event, place, exchange }: Captured): TraceEvent[] {
    if (event.type === "apdu") this.#card.check(event.command, event.response, place);
    if (event.type === "message" && event.diameter)
      this.#diameter.check(event.diameter, event.from, event.to, place);
    if (event.type === "http-request") {
      const onResponse = this.#request(event, place);
      if (onResponse) this.#unanswered.set(exchange ?? event.url, onResponse);
    }
    if (event.type === "http-response" && event.status >= 200) {
      this.#unanswered.get(exchange ?? event.url)?.(event, place);
      this.#unanswered.delete(exchange ?? event.url);
    }
    return this.#context.stories.said.splice(0);
  }

  #request(request: Request, place: string): OnResponse | undefined {
    const digest = parseAuthorization(headerValue(request.headers, "authorization"));
    if (!digest) return undefined;
    const realm = parseGbaRealms(digest.realm ?? "").at(0);
    if (realm) return checkUa(this.#context, request, digest, realm, place);
    return request.to === "BSF" ? checkUb(this.#context, request, digest, place) : undefined;
  }

  /** How each exchange ended, as far as the capture has been read. */
  get outcomes(): Outcome[] {
    return this.#context.stories.outcomes;
  }
}

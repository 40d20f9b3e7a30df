import type { Subscriber } from "../core/subscriber.js";
import { Handset, type MeOptions } from "../me/handset.js";
import type { HttpRequest, HttpResponse, HttpSender } from "../me/http/messages.js";
import { linkTo } from "../readers/software-card.js";
import { buildCard } from "../subscribers/import.js";

/** A card in a handset, which speaks over the connections of whichever lane holds it. */
export class Phone implements HttpSender {
  readonly handset: Handset;

  constructor(
    subscriber: Subscriber,
    options: MeOptions,
    public line: HttpSender,
  ) {
    this.handset = new Handset(linkTo(buildCard({ subscriber }, { card: {} })), { ...options, http: this });
  }

  send(request: HttpRequest): Promise<HttpResponse> {
    return this.line.send(request);
  }
}

/** Lends each phone to one visit at a time, the longest idle first. A phone is made when it is first taken. */
export class Fleet {
  /** A ring, with room for every phone. */
  readonly #idle: (Subscriber | Phone | undefined)[];
  #taken = 0;
  #returned = 0;

  constructor(
    subscribers: readonly Subscriber[],
    private readonly options: MeOptions,
  ) {
    this.#idle = [...subscribers];
  }

  take(line: HttpSender): Phone {
    const place = this.#taken++ % this.#idle.length;
    const next = this.#idle[place];
    if (!next) throw new Error("there are more lanes than cards");
    this.#idle[place] = undefined;
    if (!(next instanceof Phone)) return new Phone(next, this.options, line);
    next.line = line;
    return next;
  }

  giveBack(phone: Phone): void {
    this.#idle[this.#returned++ % this.#idle.length] = phone;
  }
}

import { encodeResponse } from "../apdu/response.js";
import type { ProactiveCommand, TerminalResponse } from "../apdu/toolkit/proactive.js";
import { type Random, systemRandom } from "../core/random.js";
import { atrOf } from "./atr.js";
import { dispatch } from "./dispatch.js";
import { readDocument } from "./document/read.js";
import { writeDocument } from "./document/write.js";
import { newState } from "./new-state.js";
import type { CardOptions, CardSubscriber } from "./options.js";
import { type Session, newSession } from "./session.js";
import type { CardState } from "./state.js";
import { announceProactive } from "./toolkit/commands.js";
import { ProactiveQueue } from "./toolkit/queue.js";

/** A software card with a USIM and an ISIM. The public class, which checks its arguments, is in api/card.ts. */
export class Uicc {
  readonly #state: CardState;
  readonly #random: Random;
  #session: Session;

  constructor(subscriber: CardSubscriber, options?: CardOptions);
  /** @internal */
  constructor(state: CardState, options?: CardOptions);
  constructor(source: CardSubscriber | CardState, options: CardOptions = {}) {
    this.#state = "profile" in source ? source : newState(source, options);
    this.#random = options.random ?? systemRandom;
    this.#session = newSession(this.#state);
  }

  /** The card in the text of a card file, just after a reset. `name` is what errors call the text. */
  static parse(text: string, name = "the card file"): Uicc {
    return new Uicc(readDocument(text, name));
  }

  get atr(): Uint8Array {
    return atrOf(this.#state);
  }

  /** Any bytes at all get a response that ends in a status word. */
  process(command: Uint8Array): Uint8Array {
    const card = { state: this.#state, session: this.#session, random: this.#random };
    return encodeResponse(
      announceProactive(card.session, dispatch(card, command, this.#state.profile.protocol)),
    );
  }

  /**
   * Queues a toolkit command, which the card announces with 91xx once it has had TERMINAL PROFILE. It resolves to the
   * terminal's response, or to undefined if the terminal fetched the command and then reset the card.
   */
  queueProactive(command: ProactiveCommand): Promise<TerminalResponse | undefined> {
    return (this.#session.proactive ??= new ProactiveQueue()).add(command);
  }

  /** Forgets selections, verified PINs and open channels. Keys and counters stay. */
  reset(): void {
    const { proactive } = this.#session;
    proactive?.reset();
    this.#session = newSession(this.#state, proactive);
  }

  /**
   * What went wrong inside the card, if a bug made it answer 6F00. It is told once.
   * @internal
   */
  takeBug(): string | undefined {
    const { bug } = this.#session;
    this.#session.bug = undefined;
    return bug;
  }

  /**
   * Lifts the files' access rules for the commands that `action` sends before it returns.
   * @internal
   */
  asOwner<Result>(action: () => Result): Result {
    const session = this.#session;
    session.fromOwner = true;
    try {
      return action();
    } finally {
      session.fromOwner = false;
    }
  }

  /** The text of a card file. It holds the card's keys. */
  serialize(): string {
    return writeDocument(this.#state);
  }

  /**
   * The card's lasting state, keys included. Its `revision` moves when a command changes it.
   * @internal
   */
  get state(): CardState {
    return this.#state;
  }
}

// The terminal of TS 33.110: it reuses, establishes and lists Ks_local keys.
import type { LocalKeyDialect } from "../../apdu/local-key.js";
import { equal } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import type { GbaFunction } from "../gba-function.js";
import type { MeContext } from "../context.js";
import type { MeOptions } from "../options.js";
import { LocalKeyCard, needsGbaU } from "./card.js";
import { Establishment } from "./establishment.js";
import { type KeyUsers, type LocalKeyChoice, keyUsersOf } from "./identifiers.js";
import {
  type KeyCenterAddress,
  type KeyCenterChoice,
  chosenKeyCenter,
  keyCentersOnCard,
} from "./key-center-address.js";
import { KeyCenterClient, type TerminalCredentials } from "./key-center-client.js";
import { type HeldLocalKey, fromRecord } from "./records.js";

export interface LocalKeyOptions extends LocalKeyChoice, KeyCenterChoice, TerminalCredentials {
  /** `vendor` has a bare mode byte in place of the Control TLV. By default it is tried when `standard` is refused. */
  readonly dialect?: LocalKeyDialect;
  /** Establish a new key even if the last one is still valid. */
  readonly renew?: boolean;
}

export interface LocalKey extends HeldLocalKey {
  /** Terminal and card both held it already. */
  readonly reused: boolean;
}

export type CheckedLocalKey = HeldLocalKey & { readonly onCard: boolean };

/** What a terminal needs of its MobileEquipment. */
interface TerminalHost {
  readonly options: MeOptions;
  readonly context: MeContext;
  withGba<Result>(action: (gba: GbaFunction) => Promise<Result>): Promise<Result>;
}

/** Each method waits until nothing else is using the card. */
export class Terminal {
  readonly #users: KeyUsers;
  readonly #keyCenter: KeyCenterAddress | undefined;

  constructor(
    readonly me: TerminalHost,
    private readonly options: LocalKeyOptions = {},
  ) {
    this.#users = keyUsersOf(options);
    this.#keyCenter = chosenKeyCenter(options);
  }

  /** 4.5.1: the key that both sides still hold, or else a new one. */
  establish(renew = this.options.renew): Promise<LocalKey> {
    return this.withCard(async (card, gba) => {
      const held = renew ? undefined : await this.#held(gba);
      if (held && (await card.holds(held))) return { ...held, reused: true };
      return { ...(await this.#newKey(card, gba)), reused: false };
    });
  }

  /** The terminal's key, if it has one. It uses no network, and the card does not count it as a use. */
  check(): Promise<CheckedLocalKey | undefined> {
    return this.withCard(async (card, gba) => {
      const held = await this.#held(gba);
      return held && { ...held, onCard: await card.holds(held) };
    });
  }

  /** Every key of the terminal's, whatever its applications. */
  list(): Promise<CheckedLocalKey[]> {
    return this.withCard(async (card, gba) => {
      const keys: CheckedLocalKey[] = [];
      for (const key of (await gba.keys.read()).localKeys.map(fromRecord))
        keys.push({ ...key, onCard: await card.holds(key) });
      return keys;
    });
  }

  withCard<Result>(action: (card: LocalKeyCard, gba: GbaFunction) => Promise<Result>): Promise<Result> {
    return this.me.withGba((gba) => {
      const { card, modes } = gba.subscription;
      if (card && modes.includes("GBA_U")) return action(new LocalKeyCard(card, this.options.dialect), gba);
      throw needsGbaU(
        `the mode is ${modes[0]}`,
        `Use a card, with ${option("mode", "auto")} or ${option("mode", "u")}.`,
      );
    });
  }

  /** The newest. With no Key Center named, a key from any will do. */
  async #held(gba: GbaFunction): Promise<HeldLocalKey | undefined> {
    const wanted = { ...this.#users, nafId: this.#keyCenter?.nafId };
    const fields = Object.keys(wanted) as (keyof typeof wanted)[];
    return (await gba.keys.read()).localKeys
      .map(fromRecord)
      .findLast((key) => fields.every((field) => equal(key[field], wanted[field] ?? key[field])));
  }

  async #newKey(card: LocalKeyCard, gba: GbaFunction): Promise<HeldLocalKey> {
    const { options, context } = this.me;
    const keyCenters = this.#keyCenter
      ? [this.#keyCenter]
      : keyCentersOnCard(await card.keyCenterNames(), this.options);
    const client = new KeyCenterClient(this.options, options, context);
    return new Establishment(gba, card, client, this.#users, context).run(keyCenters);
  }
}

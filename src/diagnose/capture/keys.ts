// Whose keys a captured message is about, and whether a challenge or an AUTS fits them.
import { BoundedMap } from "../../core/bounded-map.js";
import { hex } from "../../core/bytes.js";
import type { Party } from "../../core/trace.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { Directory } from "../../network/hss/directory.js";
import type { AkaChallenge } from "../../wire/digest/gba.js";
import {
  type ChallengeFit,
  HASH_NAMES,
  NOTHING_FITS,
  fitAuts,
  fitChallenge,
  sqnText,
  untestedCauses,
  verifiesIf,
} from "../mac.js";
import { REMEMBERED, type Stories, type Story } from "./stories.js";

/** For a message that names nobody, only a file this short is searched. */
const MAX_SEARCHED = 50;
const MIN_AUTS_BYTES = 14;

export interface User {
  /** The IMSI, or for a user who is not in the file, the name in the messages. */
  readonly name: string;
  readonly impi?: string;
  readonly subscriber?: Subscriber;
  /** That of the bootstrap, for the user of a B-TID. */
  readonly rand?: Uint8Array;
}

/** A masked trace has 2A in place of each secret byte. */
export const isMasked = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0x2a);

export class Keys {
  /** The users of the RANDs, TMPIs and B-TIDs that have been seen. */
  readonly users = new BoundedMap<string, User>(REMEMBERED);
  /** Those who are tried for a message that names nobody. */
  readonly searched: readonly Subscriber[];
  readonly #directory: Directory;
  readonly #stories: Stories;

  constructor(subscribers: readonly Subscriber[], stories: Stories) {
    this.#directory = new Directory(subscribers);
    this.#stories = stories;
    this.searched = subscribers.length <= MAX_SEARCHED ? subscribers : [];
  }

  named(name: string): User {
    const subscriber = this.#directory.byImpi(name) ?? this.#directory.byImsi(name.split("@", 1)[0]);
    return this.users.get(name) ?? { name: subscriber?.imsi ?? name, impi: name, subscriber };
  }

  /** The user of a challenge that came with no name, or with a TMPI from before the capture. */
  challenged(challenge: AkaChallenge): User | undefined {
    const known = this.users.get(hex(challenge.rand));
    if (known) return known;
    const fits = ({ credentials }: Subscriber): boolean =>
      fitChallenge(credentials, challenge, "") !== undefined;
    const subscriber = this.searched.length === 1 ? this.searched[0] : this.searched.find(fits);
    return subscriber && { name: subscriber.imsi, subscriber };
  }

  /** The fit of a challenge that the user's keys, or a mix-up of them, made. */
  fit({ subscriber }: User, challenge: AkaChallenge): ChallengeFit | undefined {
    return subscriber && fitChallenge(subscriber.credentials, challenge, "the file's");
  }

  /** Says whether the challenge verifies. */
  checkChallenge(story: Story, party: Party, user: User, challenge: AkaChallenge): ChallengeFit | undefined {
    this.users.set(hex(challenge.rand), user);
    if (!user.subscriber) {
      this.#stories.say(party, `The challenge is not checked: the file has no subscriber ${user.name}.`);
      return undefined;
    }
    const fit = this.fit(user, challenge);
    if (fit?.differences.length === 0) {
      const mode = fit.macHash ? `MAC* of GBA_U with ${HASH_NAMES[fit.macHash]}` : "plain MAC";
      this.#stories.say(party, `The challenge verifies (${mode}, SQN ${sqnText(fit.sqn)}).`);
      return fit;
    }
    const why = fit
      ? verifiesIf(fit.differences)
      : `${NOTHING_FITS}. The HSS probably holds another K or OPc than the file. ${untestedCauses(user.subscriber.credentials)}`.trim();
    this.#stories.fault(story, party, `the challenge's MAC does not verify with the file's keys: ${why}`);
    return fit;
  }

  checkAuts(story: Story, party: Party, { subscriber }: User, rand: Uint8Array, auts: Uint8Array): void {
    if (auts.length < MIN_AUTS_BYTES)
      return this.#stories.fault(story, party, `AUTS has ${auts.length} bytes, and needs ${MIN_AUTS_BYTES}.`);
    if (!subscriber || isMasked(auts)) return;
    const fit = fitAuts(subscriber.credentials, rand, auts);
    if (fit?.differences.length === 0) {
      return this.#stories.say(
        party,
        `AUTS verifies. The HSS must go on from an SQN above ${sqnText(fit.sqn)}.`,
      );
    }
    const why = fit ? verifiesIf(fit.differences) : "the card has other keys, or makes AUTS wrongly.";
    this.#stories.fault(story, party, `AUTS does not verify with the file's keys: ${why}`);
  }
}

/** What every check works with. */
export interface Context {
  readonly keys: Keys;
  readonly stories: Stories;
}

// Checks the vectors of Zh and the keys of Zn (TS 29.109 4.2 and 5.2).
import { BoundedMap } from "../../core/bounded-map.js";
import { EMPTY, copy, equal, hex } from "../../core/bytes.js";
import type { Party } from "../../core/trace.js";
import { splitNafId } from "../../gba/naf-id.js";
import { type Avp, DiameterFault, need, read, readAll } from "../../wire/diameter/avp.js";
import { APPLICATION, COMMAND } from "../../wire/diameter/dictionary.js";
import { FLAG, type Message, MessageReader } from "../../wire/diameter/message.js";
import { decodeResult, failureText, isSuccess } from "../../wire/diameter/result.js";
import { isGsmChallenge } from "../../wire/digest/gba.js";
import { type Context, type User, isMasked } from "./keys.js";
import { REMEMBERED, type Story } from "./stories.js";
import { accessTo, nafKeys, userOfBtid } from "./ua.js";
import { BOOTSTRAP } from "./ub.js";

const RAND_BYTES = 16;

interface Asked {
  /** That of the request itself. */
  readonly story: Story;
  /** That of the exchange on Ub or Ua which led to the request, if the capture has it. */
  readonly served?: Story;
  readonly check: (answer: readonly Avp[], from: Party) => void;
}

export class DiameterCheck {
  readonly #context: Context;
  readonly #asked = new BoundedMap<string, Asked>(REMEMBERED);

  constructor(context: Context) {
    this.#context = context;
  }

  check(bytes: Uint8Array, from: Party, to: Party, place: string): void {
    const message = new MessageReader().push(bytes).at(0)?.message;
    try {
      if (message && message.flags & FLAG.request) this.#request(message, to, place);
      else if (message) this.#answer(message, from, place);
    } catch (error) {
      if (!(error instanceof DiameterFault)) throw error;
      const story = this.#context.stories.of("Diameter", `${from} to ${to}`);
      this.#context.stories.fault(story, from, `${error.message}.`);
      story.stopsAt(place, from, `the ${from} sent a faulty message.`);
    }
  }

  #request({ application, command, avps, hopByHop, endToEnd }: Message, to: Party, place: string): void {
    const isZh = application === APPLICATION.zh && command === COMMAND["Multimedia-Auth"];
    const isZn = application === APPLICATION.zn && command === COMMAND["Bootstrapping-Info"];
    if (!isZh && !isZn) return;
    const asked = isZh ? this.#zh(avps) : this.#zn(avps);
    asked.story.waitsFor(place, to);
    this.#asked.set(`${hopByHop} ${endToEnd}`, asked);
  }

  #answer({ command, avps, hopByHop, endToEnd }: Message, from: Party, place: string): void {
    const { stories } = this.#context;
    const asked = this.#asked.get(`${hopByHop} ${endToEnd}`);
    if (!asked && command !== COMMAND["Capabilities-Exchange"]) return;
    if (isSuccess(decodeResult(avps))) {
      if (!asked) return;
      asked.check(avps, from);
      asked.story.succeeds(from);
      return;
    }
    const refusal = `the ${from} answered ${failureText(avps)}.`;
    (asked?.story ?? stories.of("Diameter", from)).stopsAt(place, from, refusal);
    asked?.served?.blame(refusal);
  }

  #zh(request: readonly Avp[]): Asked {
    const { keys, stories } = this.#context;
    const user = keys.named(need(request, "User-Name"));
    const [story, served] = [stories.of("Zh", user.name), stories.existing(BOOTSTRAP, user.name)];
    story.restart();
    const proof = read(read(request, "SIP-Auth-Data-Item") ?? [], "SIP-Authorization");
    if (proof) keys.checkAuts(story, "BSF", user, copy(proof, 0, RAND_BYTES), copy(proof, RAND_BYTES));
    const check = (answer: readonly Avp[], from: Party): void => {
      for (const item of readAll(answer, "SIP-Auth-Data-Item")) this.#vector(story, from, user, item);
      if (story.cause) served?.blame(story.cause);
    };
    return { story, served, check };
  }

  #vector(story: Story, from: Party, user: User, item: readonly Avp[]): void {
    const bytes = read(item, "SIP-Authenticate") ?? EMPTY;
    const challenge = { rand: copy(bytes, 0, RAND_BYTES), autn: copy(bytes, RAND_BYTES) };
    if (bytes.length < 2 * RAND_BYTES || isGsmChallenge(challenge)) return;
    const fit = this.#context.keys.checkChallenge(story, from, user, challenge);
    if (!fit) return;
    story.verified = true;
    const { res, ck, ik } = fit.outputs;
    const parts = [
      ["XRES", res, read(item, "SIP-Authorization")],
      ["CK", ck, read(item, "Confidentiality-Key")],
      ["IK", ik, read(item, "Integrity-Key")],
    ] as const;
    for (const [name, right, sent = EMPTY] of parts) {
      if (equal(right, sent) || (sent.length === right.length && isMasked(sent))) continue;
      const how =
        sent.length === right.length
          ? "is not what the file's keys give"
          : `has ${sent.length} bytes, and the file's keys give ${right.length}`;
      this.#context.stories.fault(story, from, `the vector's ${name} ${how}.`);
    }
  }

  #zn(request: readonly Avp[]): Asked {
    const { keys, stories } = this.#context;
    const [btid, nafId] = [need(request, "Transaction-Identifier"), need(request, "NAF-Id")];
    const { fqdn, uaProtocol } = splitNafId(nafId);
    const user = userOfBtid(keys, btid);
    const [story, served] = [stories.of("Zn", user.name), stories.existing(accessTo(fqdn), user.name)];
    story.restart();
    const check = (answer: readonly Avp[], from: Party): void => {
      const name = read(answer, "User-Name");
      const { subscriber, impi } = user.subscriber || name === undefined ? user : keys.named(name);
      const [sent, inner] = [need(answer, "ME-Key-Material"), read(answer, "UICC-Key-Material")];
      if (!subscriber || !user.rand || isMasked(sent) || read(answer, "GBA-Type")) return;
      story.verified = nafKeys(subscriber, impi, user.rand, nafId).some(
        ({ ksExtNaf, ksIntNaf = EMPTY }) => equal(ksExtNaf, sent) && (!inner || equal(ksIntNaf, inner)),
      );
      const whose = `the key for ${fqdn} and the Ua identifier ${hex(uaProtocol)}`;
      if (story.verified) return stories.say(from, `The file's keys give ${whose}.`);
      stories.fault(
        story,
        from,
        `${whose} is not what the file's keys give, so the BSF has another Ks or IMPI, or derives it wrongly.`,
      );
      if (story.cause) served?.blame(story.cause);
    };
    return { story, served, check };
  }
}

// Checks AUTHENTICATE in the AKA context and in GBA_U's bootstrapping mode (TS 31.102 7.1.2).
import { INS, parseCommand } from "../../apdu/command.js";
import { decodeResponse } from "../../apdu/response.js";
import { statusMeaning, swHex } from "../../apdu/status.js";
import { copy, equal } from "../../core/bytes.js";
import { flipRes } from "../../crypto/gba.js";
import type { AkaChallenge } from "../../wire/digest/gba.js";
import { type Context, isMasked } from "./keys.js";

const CONTEXT = { aka: 0x81, gba: 0x84 };
const TAG = { bootstrap: 0xdd, success: 0xdb, resynchronise: 0xdc };
const WRONG_MAC = 0x9862;

function challengeIn(bytes: Uint8Array): (AkaChallenge & { readonly gbaU: boolean }) | undefined {
  const command = parseCommand(bytes);
  if (command?.ins !== INS.authenticate) return undefined;
  const gbaU = command.p2 === CONTEXT.gba && command.data[0] === TAG.bootstrap;
  const data = command.data.subarray(gbaU ? 1 : 0);
  if (
    !(gbaU || command.p2 === CONTEXT.aka) ||
    data[0] !== 16 ||
    data[17] < 16 ||
    data.length !== 18 + data[17]
  )
    return undefined;
  return { rand: copy(data, 1, 17), autn: copy(data, 18), gbaU };
}

export class CardCheck {
  readonly #context: Context;
  /** Takes the card's answer, which under T=0 comes with a GET RESPONSE. */
  #onAnswer: ((data: Uint8Array, sw: number, place: string) => void) | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  check(command: Uint8Array, response: Uint8Array, place: string): void {
    if (command[1] !== INS.getResponse) this.#ask(command, place);
    if (response.length < 2) return;
    const { data, sw } = decodeResponse(response);
    if (sw >> 8 === 0x61 || sw >> 8 === 0x6c) return;
    this.#onAnswer?.(data, sw, place);
    this.#onAnswer = undefined;
  }

  #ask(command: Uint8Array, place: string): void {
    const { keys, stories } = this.#context;
    const challenge = challengeIn(command);
    this.#onAnswer = undefined;
    if (!challenge) return;
    const user = keys.challenged(challenge) ?? { name: "that it could be tied to" };
    const story = stories.of("AUTHENTICATE", user.subscriber ? user.name : "an unknown card");
    story.restart();
    story.waitsFor(place, "UICC");
    const fit = keys.checkChallenge(story, "ME", user, challenge);
    this.#onAnswer = (data, sw, at) => {
      const value = copy(data, 2, 2 + (data[1] ?? 0));
      if (data[0] === TAG.resynchronise) {
        keys.checkAuts(story, "UICC", user, challenge.rand, value);
        return story.stopsAt(at, "UICC", "the card asked for a resynchronisation.");
      }
      if (data[0] === TAG.success || (data.length > 0 && isMasked(data))) {
        if (fit && !isMasked(value)) {
          story.verified = equal(value, challenge.gbaU ? flipRes(fit.outputs.res) : fit.outputs.res);
          if (story.verified) stories.say("UICC", "RES verifies.");
          else stories.fault(story, "UICC", "RES is not what the file's keys give.");
        }
        return story.succeeds("UICC");
      }
      if (sw === WRONG_MAC && fit) {
        const isOtherMode = (fit.macHash !== undefined) !== challenge.gbaU;
        story.blame(
          isOtherMode
            ? `the challenge is ${challenge.gbaU ? "not " : ""}for GBA_U, and the ME used the other context.`
            : `the challenge verifies with the file's keys, so the card holds another K or OPc${challenge.gbaU ? ", or has another hash in MAC*" : ""}.`,
        );
      }
      story.stopsAt(at, "UICC", `the card answered ${swHex(sw)} (${statusMeaning(sw)}).`);
    };
  }
}

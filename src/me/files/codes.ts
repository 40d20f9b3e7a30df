// Presenting PINs, PUKs and ADM codes without ever blocking one by accident, TS 102 221 11.1.9 to 11.1.13.
import { type Command, INS, makeCommand } from "../../apdu/command.js";
import { KEY_REFERENCE, encodePin } from "../../apdu/pin.js";
import type { Response } from "../../apdu/response.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { concat, fromHex, hex } from "../../core/bytes.js";
import { InputError, RefusedError } from "../../core/errors.js";
import { counterIn, refuseLastTry, triesText } from "../card/retry-counter.js";

export interface CodeOptions {
  /** Each code is presented once, and only when a file's rules ask for it. */
  readonly pin?: string;
  readonly pin2?: string;
  /** 4 to 8 digits, or 16 hex digits. */
  readonly adm?: string;
  /** Allows the try after which a code would be blocked. */
  readonly useLastPinTry?: boolean;
}

export type CodeKind = "pin" | "pin2" | "adm";

/** TS 102 221 table 9.3 */
export function kindOf(reference: number): CodeKind {
  const number = reference & 0x7f;
  if (number >= 0x0a && number <= 0x0e) return "adm";
  return reference & 0x80 ? "pin2" : "pin";
}

export const referenceText = (reference: number): string => hex(Uint8Array.of(reference));

/** Such as `PIN2`, or `ADM (0b)` for one that has not the usual key reference. */
export function codeName(reference: number): string {
  if (reference === KEY_REFERENCE.universalPin) return "universal PIN";
  const kind = kindOf(reference);
  return kind.toUpperCase() + (reference === KEY_REFERENCE[kind] ? "" : ` (${referenceText(reference)})`);
}

export function referenceOf(code: string): number {
  const word = code.toLowerCase();
  if (word === "pin" || word === "pin2" || word === "adm") return KEY_REFERENCE[word];
  if (/^(?!00)[\da-f]{2}$/.test(word)) return parseInt(word, 16);
  throw new InputError("bad-usage", "a code is named pin, pin2, adm, or by its key reference, such as 0b");
}

export function codeBlock(kind: CodeKind | "puk", value: string): Uint8Array {
  if (kind === "adm" && /^[\da-f]{16}$/i.test(value)) return fromHex(value);
  if (kind === "pin" || kind === "pin2") return encodePin(value, `the ${kind.toUpperCase()}`);
  if ((kind === "puk" ? /^\d{8}$/ : /^\d{4,8}$/).test(value)) return encodePin(value);
  const rule = kind === "puk" ? "8 digits" : "4 to 8 digits, or 16 hex digits";
  throw new InputError("bad-pin", `the ${kind.toUpperCase()} must be ${rule}`, {
    hint: "Nothing was sent to a card.",
  });
}

export interface Presentation {
  readonly ins: number;
  readonly reference: number;
  /** The code, or for UNBLOCK PIN the PUK. */
  readonly block: Uint8Array;
  readonly newBlock?: Uint8Array;
  /** What messages call the code, if its key reference does not tell. */
  readonly name?: string;
  readonly useLastPinTry?: boolean;
}

export class CodeGuard {
  /** The values that the card refused or never answered, and those that have been replaced. */
  readonly #spent = new Set<string>();

  constructor(private readonly send: (command: Command) => Promise<Response>) {}

  /** Asks for a counter, which spends nothing. A card may answer 9000 for a code that is verified. */
  async counter(reference: number, ofPuk = false): Promise<{ triesLeft?: number; sw: number }> {
    const { sw } = await this.send(makeCommand(ofPuk ? INS.unblockPin : INS.verifyPin, 0, reference));
    return { triesLeft: counterIn(sw), sw };
  }

  async present({
    ins,
    reference,
    block,
    newBlock,
    useLastPinTry,
    name: given,
  }: Presentation): Promise<void> {
    const ofPuk = ins === INS.unblockPin;
    const name = `${ofPuk ? "PUK of the " : ""}${given ?? codeName(reference)}`;
    const blocked = new RefusedError("pin-blocked", `the ${name} is blocked`, {
      hint:
        ofPuk || kindOf(reference) === "adm"
          ? "Only the card's issuer may be able to help."
          : "`simstrap card pin unblock` unblocks it with its PUK.",
    });
    const attempt = `${name} ${hex(block)}`;
    if (this.#spent.has(attempt)) {
      throw new RefusedError(
        "pin-wrong",
        `this ${name} has failed once or has been changed, so it is not sent again`,
      );
    }
    const { triesLeft, sw: asked } = await this.counter(reference, ofPuk);
    if (asked === SW.dataNotFound) throw new RefusedError("card-refused", `the card has no ${name}`);
    if (triesLeft === 0) throw blocked;
    // A code that is verified has all its tries, since a wrong one would have ended that state.
    const isVerified = isOk(asked) && !ofPuk;
    if (!isVerified && !useLastPinTry) refuseLastTry(name, triesLeft);
    // Should the answer be lost, the try may have been spent all the same.
    this.#spent.add(attempt);
    const { sw } = await this.send(makeCommand(ins, 0, reference, concat(block, newBlock ?? [])));
    const left = counterIn(sw);
    if (left === 0) throw blocked;
    if (left !== undefined) {
      throw new RefusedError("pin-wrong", `the card refused the ${name} (${triesText(left)})`, {
        hint: "Check the code before you try again.",
      });
    }
    if (!isOk(sw)) {
      throw new RefusedError(
        "card-refused",
        `the card refused the command for its ${name} (${describeStatus(sw)})`,
        {
          hint: "`simstrap card pin` shows the state of each code.",
        },
      );
    }
    if (ins !== INS.changePin) this.#spent.delete(attempt);
    if (newBlock) this.#spent.delete(`${codeName(reference)} ${hex(newBlock)}`);
  }
}

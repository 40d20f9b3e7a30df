// The USIM's PINs: TS 27.007 7.4, 7.5, 8.3 and 8.65.
import { EF_IMSI } from "../../../apdu/catalogue/usim/identity.js";
import { EF_EST } from "../../../apdu/catalogue/usim/index.js";
import { INS, makeCommand } from "../../../apdu/command.js";
import { decodeFcp } from "../../../apdu/fcp.js";
import { STATUS_P2, askStatus, updateBinary } from "../../../apdu/file-commands.js";
import { KEY_REFERENCE, encodePin } from "../../../apdu/pin.js";
import { SW, isOk, triesLeftOf } from "../../../apdu/status.js";
import { EMPTY, concat } from "../../../core/bytes.js";
import { type UserPin, userPinOf } from "../../../me/card/pin.js";
import type { CmeError } from "../syntax.js";
import { type Definitions, badValue, fail, integer, oneOf, quotedList } from "./definition.js";
import { type Slot, succeeded } from "./slot.js";

type Code = "PIN" | "PIN2";
type Lock = "READY" | "SIM PIN" | "SIM PUK" | "SIM PIN2" | "SIM PUK2";

/** TS 102 221 11.1.9 and 11.1.13: the tries of a PIN and of a PUK. */
const COUNTERS = [
  { name: "SIM PIN", code: "PIN", ins: INS.verifyPin, full: 3 },
  { name: "SIM PUK", code: "PIN", ins: INS.unblockPin, full: 10 },
  { name: "SIM PIN2", code: "PIN2", ins: INS.verifyPin, full: 3 },
  { name: "SIM PUK2", code: "PIN2", ins: INS.unblockPin, full: 10 },
] as const;
const [PIN_COUNTER, , PIN2_COUNTER] = COUNTERS;
const BLOCKED: Record<Code, CmeError> = { PIN: "SIM PUK required", PIN2: "SIM PUK2 required" };
/** TS 31.102 4.2.47: the bit of EF_EST that switches fixed dialling on. */
const FIXED_DIALLING = 0x01;
const LOCKS = ["SC", "FD"] as const;
const QUERY = 2;

/** With `*` for any text, as 8.65 allows. */
function matches(name: string, selection: string): boolean {
  const [first, ...rest] = selection.toUpperCase().split("*");
  const last = rest.pop();
  if (last === undefined) return name === first;
  let at = first.length;
  for (const part of rest) {
    if (!name.includes(part, at)) return false;
    at = name.indexOf(part, at) + part.length;
  }
  return name.startsWith(first) && name.slice(at).endsWith(last);
}

export class Pins {
  /** 8.3: PIN2 or PUK2 is asked for only straight after a command that failed for want of it. */
  lastFailure: CmeError | undefined;

  constructor(private readonly slot: Slot) {}

  /** Fails while the card waits for its PIN or its PUK. */
  async requireReady(): Promise<void> {
    const lock = await this.#cardLock();
    if (lock !== "READY") fail(`${lock} required`);
  }

  commands(): Definitions {
    return {
      "+CPIN": {
        takes: 2,
        run: ([value, newPin]) => this.#enter(value, newPin),
        read: async () => [`+CPIN: ${await this.#lock()}`],
      },
      "+CPINR": { takes: 1, run: ([selection]) => this.#counters(selection || "*") },
      "+CLCK": {
        takes: 4,
        test: quotedList(LOCKS),
        run: ([lock, mode, pin]) =>
          oneOf(lock, LOCKS) === "SC"
            ? this.#lockCard(integer(mode, QUERY), pin)
            : this.#fixDialling(integer(mode, QUERY), pin),
      },
      "+CPWD": {
        takes: 3,
        test: '("SC",8),("P2",8)',
        run: ([lock, pin, newPin]) =>
          this.#present(INS.changePin, oneOf(lock, ["SC", "P2"]) === "SC" ? "PIN" : "PIN2", pin, newPin),
      },
    };
  }

  #reference(code: Code): number {
    const { usim } = this.slot;
    if (code === "PIN") return (usim && userPinOf(usim)?.reference) ?? KEY_REFERENCE.pin;
    const isSecond = (reference: number): boolean => reference >= 0x81 && reference <= 0x88;
    return usim?.pins?.find(({ reference }) => isSecond(reference))?.reference ?? KEY_REFERENCE.pin2;
  }

  /** Undefined if the card has no such code. */
  async #triesLeft({ code, ins, full }: (typeof COUNTERS)[number]): Promise<number | undefined> {
    // PIN2 belongs to the application's directory.
    if (code === "PIN2") await this.slot.basic.home();
    const { sw } = await this.slot.basic.send(makeCommand(ins, 0, this.#reference(code)));
    return isOk(sw) ? full : sw === SW.pinBlocked ? 0 : triesLeftOf(sw);
  }

  /** The card is asked each time, since +CSIM can change its state behind the modem's back. */
  async #cardLock(): Promise<"READY" | "SIM PIN" | "SIM PUK"> {
    if ((await this.#triesLeft(PIN_COUNTER)) === 0) return "SIM PUK";
    const read = makeCommand(INS.readBinary, 0x80 | (EF_IMSI.sfi ?? 0), 0, EMPTY, 1);
    return (await this.slot.basic.sendBySfi(read)).sw === SW.accessDenied ? "SIM PIN" : "READY";
  }

  async #lock(): Promise<Lock> {
    const lock = await this.#cardLock();
    const wantsSecond = this.lastFailure === "SIM PIN2 required" || this.lastFailure === BLOCKED.PIN2;
    if (lock !== "READY" || !wantsSecond) return lock;
    return (await this.#triesLeft(PIN2_COUNTER)) === 0 ? "SIM PUK2" : "SIM PIN2";
  }

  async #enter(value: string | undefined, newPin: string | undefined): Promise<void> {
    let lock = await this.#lock();
    // A program may ask other things before it offers PUK2.
    if (lock === "READY" && newPin && (await this.#triesLeft(PIN2_COUNTER)) === 0) lock = "SIM PUK2";
    if (lock === "READY") fail("operation not allowed");
    const code = lock.endsWith("2") ? "PIN2" : "PIN";
    if (lock.startsWith("SIM PUK")) {
      if (!newPin) fail(BLOCKED[code]);
      if (value?.length !== 8) badValue();
      await this.#present(INS.unblockPin, code, value, newPin);
    } else {
      // Two values are a PUK and a new PIN. Presented as the PIN, the PUK would cost a try.
      if (newPin) fail("operation not allowed");
      await this.#present(INS.verifyPin, code, value);
    }
    this.lastFailure = undefined;
  }

  async #present(ins: number, code: Code, ...values: (string | undefined)[]): Promise<void> {
    const blocks = values.map((value = "") => (/^\d{4,8}$/.test(value) ? encodePin(value) : badValue()));
    await this.slot.basic.home();
    const { sw } = await this.slot.basic.send(makeCommand(ins, 0, this.#reference(code), concat(...blocks)));
    if (isOk(sw)) return;
    const left = sw === SW.pinBlocked ? 0 : triesLeftOf(sw);
    if (left === undefined) fail("operation not allowed");
    fail(left > 0 ? "incorrect password" : ins === INS.unblockPin ? "SIM failure" : BLOCKED[code]);
  }

  async #counters(selection: string): Promise<string[]> {
    const lines: string[] = [];
    for (const counter of COUNTERS.filter(({ name }) => matches(name, selection))) {
      const left = await this.#triesLeft(counter);
      if (left !== undefined) lines.push(`+CPINR: ${counter.name},${left},${counter.full}`);
    }
    return lines;
  }

  async #userPin(): Promise<UserPin | undefined> {
    await this.slot.basic.home();
    return userPinOf(decodeFcp(succeeded(await this.slot.basic.send(askStatus(STATUS_P2.fcp)))));
  }

  async #lockCard(mode: number, pin: string | undefined): Promise<string[] | void> {
    if (mode === QUERY) return [`+CLCK: ${(await this.#userPin())?.enabled ? 1 : 0}`];
    await this.#present(mode === 1 ? INS.enablePin : INS.disablePin, "PIN", pin);
  }

  async #fixDialling(mode: number, pin2: string | undefined): Promise<string[] | void> {
    await this.requireReady();
    if (mode !== QUERY && pin2) await this.#present(INS.verifyPin, "PIN2", pin2);
    const services = (await this.slot.read(EF_EST))?.at(0);
    if (mode === QUERY) return [`+CLCK: ${(services ?? 0) & FIXED_DIALLING}`];
    if (services === undefined) fail("operation not supported");
    const changed = mode === 1 ? services | FIXED_DIALLING : services & ~FIXED_DIALLING;
    const response = await this.slot.basic.send(updateBinary(0, Uint8Array.of(changed)));
    if (response.sw === SW.accessDenied) {
      fail((await this.#triesLeft(PIN2_COUNTER)) === 0 ? BLOCKED.PIN2 : "SIM PIN2 required");
    }
    succeeded(response);
  }
}

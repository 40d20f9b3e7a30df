// The toolkit between the card and the modem's client: TS 27.007 12.2, and TS 31.111 annex Q.
import { EF_UST } from "../../../apdu/catalogue/usim/index.js";
import { type Command, INS, LE_ALL, makeCommand } from "../../../apdu/command.js";
import { STATUS_P2, askStatus } from "../../../apdu/file-commands.js";
import { SW, isOk } from "../../../apdu/status.js";
import { decodeTlvs, encodeTlv } from "../../../apdu/tlv.js";
import { EMPTY, concat, fromHex } from "../../../core/bytes.js";
import { RefusedError } from "../../../core/errors.js";
import { quotedHex } from "../syntax.js";
import { CommandFailure, type Definitions, fail, hexString, integer } from "./definition.js";
import { type Slot, succeeded } from "./slot.js";

/** TS 102 223 5.2: profile download, command result and REFRESH. The client may have these too, so none conflicts. */
const MODEM_PROFILE = fromHex("010180");
/** What oFono shows and asks: menus, items, text in UCS2, keys, input and tones. It never writes a profile. */
const OFONO_PROFILE = fromHex("09e19721");

/** 12.2.3: which profile the card gets at its start. */
const DOWNLOAD = { modem: 0, combined: 1, halt: 2 } as const;
const CARD_STATE = { starting: 0, halted: 1, downloaded: 2, active: 4 } as const;
const TOOLKIT_BUSY = 0x9300;

/** TS 102 223 9.3, without the bit that asks for comprehension. */
const TAG = { commandDetails: 0x01, deviceIdentities: 0x02, result: 0x03 } as const;
const TERMINAL_TO_CARD = [0x82, 0x81];
const REFRESH = 0x01;
/** TS 102 223 8.6: the qualifiers of REFRESH that a modem with no copy of the card's files has to act on. */
const RESET = { card: 0x04, application: 0x05 } as const;
/** TS 102 223 8.12 */
const RESULT = { done: [0x00], unableNow: [0x20, 0x00], beyondCapabilities: [0x30] };
const FIRST_FAILURE = 0x10;

const toolkitCommand = (ins: number, data: Uint8Array, le?: number): Command => ({
  ...makeCommand(ins, 0, 0, data, le),
  cla: 0x80,
});

/** A tester may send broken objects on purpose, and those are passed on as they are. */
function objectIn(bytes: Uint8Array | undefined, wanted: number): Uint8Array | undefined {
  try {
    return bytes && decodeTlvs(bytes).find(({ tag }) => (tag & 0x7f) === (wanted & 0x7f))?.value;
  } catch (error) {
    if (error instanceof RefusedError) return undefined;
    throw error;
  }
}

function merged(a: Uint8Array, b: Uint8Array): Uint8Array {
  return Uint8Array.from({ length: Math.max(a.length, b.length) }, (_, i) => (a.at(i) ?? 0) | (b.at(i) ?? 0));
}

export class Toolkit {
  /** By their numbers in +CUSATW: the client's and the modem's. */
  #profiles = [EMPTY, MODEM_PROFILE];
  /** The profile that the card has. Until there is one, the client is free to run the toolkit through +CSIM. */
  #downloaded: Uint8Array | undefined;
  #isCombined = false;
  #clientHandles = false;
  #atStart: { download: number; reporting: number } = { download: DOWNLOAD.halt, reporting: 0 };
  /** The command details of the proactive command that waits for its terminal response. */
  #unanswered: Uint8Array | undefined;
  #unsolicited: string[] = [];

  constructor(
    private readonly slot: Slot,
    private readonly forOfono: boolean,
  ) {}

  get #state(): number {
    return this.#downloaded ? CARD_STATE.active : this.slot.isOn ? CARD_STATE.halted : CARD_STATE.starting;
  }

  /** The card has been switched off. */
  stopped(): void {
    this.#downloaded = undefined;
    this.#unanswered = undefined;
    this.#isCombined = false;
    this.#clientHandles = false;
  }

  /** The card has been switched on. What +CUSATD set holds for this start only. */
  async started(): Promise<void> {
    const { download, reporting } = this.#atStart;
    this.#atStart = { download: DOWNLOAD.halt, reporting: 0 };
    if (download !== DOWNLOAD.halt) await this.#download(download === DOWNLOAD.combined);
    const states = this.#downloaded ? [CARD_STATE.downloaded, CARD_STATE.active] : [CARD_STATE.halted];
    if (reporting === 1) this.#unsolicited.push(...states.map((state) => `+CUSATS: ${state}`));
  }

  /** Does for oFono what other clients do with +CUSATW and +CUSATA. */
  async activateForOfono(): Promise<void> {
    if (this.#clientHandles) return;
    this.#profiles[0] = OFONO_PROFILE;
    this.#clientHandles = await this.#download(true);
  }

  /** Asks the card whether it has a proactive command, unless that would lose a response that waits for the client. */
  async poll(): Promise<void> {
    const responseWaits = [0x61, 0x9f].includes(this.slot.lastStatus >> 8);
    if (!this.#downloaded || this.#unanswered || responseWaits) return;
    await this.slot.basic.send({ ...askStatus(STATUS_P2.noData), le: undefined });
  }

  /** Fetches what the card has announced, and gives the unsolicited results that are due. */
  async takeResults(): Promise<string[]> {
    while (this.#downloaded && !this.#unanswered && this.slot.lastStatus >> 8 === 0x91) {
      const length = this.slot.lastStatus & 0xff || LE_ALL;
      const { data, sw } = await this.slot.basic.send(toolkitCommand(INS.fetch, EMPTY, length));
      if (!isOk(sw)) break;
      this.#unanswered = objectIn(objectIn(data, 0xd0), TAG.commandDetails) ?? new Uint8Array(3);
      if (this.#clientHandles) this.#unsolicited.push(`+CUSATP: ${quotedHex(data)}`);
      else if (!(await this.#respond(this.#ownResponse(this.#unanswered)))) break;
    }
    return this.#unsolicited.splice(0);
  }

  commands(): Definitions {
    return {
      "+CUSATR": { takes: 1, test: "(0-5)", run: ([storage]) => this.#readProfiles(storage) },
      "+CUSATW": {
        takes: 2,
        test: "(0,1)",
        run: ([storage, profile]) => this.#writeProfile(storage, profile),
      },
      "+CUSATD": {
        takes: 2,
        test: "(0-2),(0,1)",
        read: () => [`+CUSATD: ${this.#atStart.download},${this.#atStart.reporting}`],
        run: ([download, reporting]) => {
          this.#atStart = {
            download: integer(download, 2, DOWNLOAD.halt),
            reporting: integer(reporting, 1, 0),
          };
        },
      },
      "+CUSATA": { takes: 1, test: "(0-3)", run: ([action]) => this.#activate(integer(action, 3, 0)) },
      "+CUSATT": {
        takes: 1,
        run: async ([text]) => {
          const response = hexString(text, 1);
          if (!this.#unanswered || !(await this.#respond(response))) fail("operation not allowed");
        },
      },
      "+CUSATE": { takes: 1, run: ([text]) => this.#envelope(hexString(text, 1)) },
    };
  }

  async #download(combined: boolean): Promise<boolean> {
    const profile = combined ? merged(this.#profiles[0], this.#profiles[1]) : MODEM_PROFILE;
    if (!isOk((await this.slot.basic.send(toolkitCommand(INS.terminalProfile, profile))).sw)) return false;
    this.#downloaded = profile;
    this.#isCombined = combined;
    return true;
  }

  async #activate(action: number): Promise<string[]> {
    const status = (): string[] => [`+CUSATA: ${this.#state}`];
    if (action === 0) return status();
    if (action === 1 ? !this.#isCombined : this.#state !== CARD_STATE.halted) {
      throw new CommandFailure("operation not allowed", status());
    }
    if (action > 1 && !(await this.#download(action === 3))) {
      throw new CommandFailure("operation not supported", status());
    }
    this.#clientHandles = action !== 2;
    return status();
  }

  async #readProfiles(text: string | undefined): Promise<string[]> {
    const lines: string[] = [];
    for (const storage of text ? [integer(text, 5)] : [0, 1, 2, 3, 4, 5]) {
      const profile =
        storage === 4
          ? await this.slot.read(EF_UST)
          : [...this.#profiles, MODEM_PROFILE, this.#downloaded].at(storage);
      lines.push(`+CUSATR: ${storage},${quotedHex(profile ?? EMPTY)}`);
    }
    return lines;
  }

  #writeProfile(text: string | undefined, digits: string | undefined): void {
    const defaults = [EMPTY, MODEM_PROFILE];
    if (!text) return void (this.#profiles = defaults);
    const storage = integer(text, 1);
    const profile = digits ? hexString(digits, 1) : defaults[storage];
    const isBeyondModem = profile.some((bits, i) => (bits & ~(MODEM_PROFILE.at(i) ?? 0)) !== 0);
    if (storage === 1 && isBeyondModem) fail("operation not allowed");
    this.#profiles[storage] = profile;
  }

  /** 12.2.3: while the client does not handle its facilities, the modem answers for it. */
  #ownResponse(details: Uint8Array): Uint8Array {
    const refusal = this.#isCombined ? RESULT.unableNow : RESULT.beyondCapabilities;
    return concat(
      encodeTlv(0x80 | TAG.commandDetails, details),
      encodeTlv(0x80 | TAG.deviceIdentities, TERMINAL_TO_CARD),
      encodeTlv(0x80 | TAG.result, details[1] === REFRESH ? RESULT.done : refusal),
    );
  }

  /** False if the card refuses the response. Q.1: once the client agrees to a REFRESH, the modem performs it. */
  async #respond(response: Uint8Array): Promise<boolean> {
    const [, type, qualifier] = this.#unanswered ?? [];
    const refreshes =
      type === REFRESH && (objectIn(response, TAG.result)?.at(0) ?? FIRST_FAILURE) < FIRST_FAILURE;
    if (refreshes && qualifier === RESET.card) {
      // TS 102 223 6.4.7: the reset takes the place of the terminal response.
      await this.slot.switchOff();
      await this.slot.switchOn();
      await this.#download(this.#isCombined);
    } else {
      if (refreshes && qualifier === RESET.application) await this.slot.restartUsim();
      if (!isOk((await this.slot.basic.send(toolkitCommand(INS.terminalResponse, response))).sw))
        return false;
    }
    this.#unanswered = undefined;
    if (this.#clientHandles && this.slot.lastStatus === SW.ok) this.#unsolicited.push("+CUSATEND");
    return true;
  }

  async #envelope(envelope: Uint8Array): Promise<string[]> {
    if (!this.#clientHandles) fail("operation not allowed");
    const response = await this.slot.basic.send(toolkitCommand(INS.envelope, envelope, LE_ALL));
    const { data, sw } = response;
    if (this.forOfono) return succeeded(response).length > 0 ? [`+CUSATER: ${quotedHex(data)}`] : [];
    return [
      `+CUSATE: ${quotedHex(data)},${sw === TOOLKIT_BUSY ? 1 : 0}`,
      `+CUSATE2: ${sw >> 8},${sw & 0xff}`,
    ];
  }
}

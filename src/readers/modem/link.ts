// A CardLink to the card inside a modem, TS 27.007.
import { INS, channelOf, encodeCommand, parseCommand } from "../../apdu/command.js";
import { decodeResponse } from "../../apdu/response.js";
import { SW } from "../../apdu/status.js";
import type { CardLink } from "../../apdu/card-link.js";
import { InputError, UnreachableError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { Trace } from "../../core/trace.js";
import { Mutex } from "../../scheduling/mutex.js";
import type { RemovableLink } from "../../me/card/watched-link.js";
import type { OpenCardOptions } from "../link-options.js";
import { CLOSING_MS, ignore, linkClosed, within } from "../waits.js";
import { type Channel, findChannel, unlessRefused } from "./channels.js";
import { Dialogue, valueOf } from "./dialogue.js";
import { cardFailure } from "./failures.js";
import { type Port, openPort } from "./port.js";

class ModemLink implements RemovableLink {
  /** A modem does not report the ATR. */
  readonly atr = undefined;
  readonly #mutex = new Mutex();
  /** Opened by the first command, when the caller is ready to close it again. */
  #channel: Channel | undefined;
  #switchedErrorsOn = false;
  /** Whether a command with data may carry Le. A modem that hands bytes straight to T=0 cannot take it. */
  #takesLe: boolean | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly port: Port,
    private readonly modem: Dialogue,
    private readonly warn?: (text: string) => void,
  ) {}

  async start(): Promise<void> {
    const { modem } = this;
    await modem.greet();
    // 9.1: with +CMEE=0, every failure is a bare ERROR.
    this.#switchedErrorsOn = valueOf(await modem.ask("AT+CMEE?"), "+CMEE") === "0";
    if (this.#switchedErrorsOn) await modem.ask("AT+CMEE=1");
    const { error } = await modem.ask("AT+CPIN?");
    if (error === "SIM not inserted") {
      throw new UnreachableError("no-card", `there is no card in ${modem.name}`, {
        hint: "Insert one. Many modems notice it only after a restart.",
      });
    }
    if (error === "SIM failure" || error === "SIM wrong") {
      throw new UnreachableError("card-mute", `${modem.name} cannot use its card: it says "${error}"`, {
        hint: "AT+CFUN=0 may have switched the card off, and AT+CFUN=1 switches it on. Otherwise insert it again.",
      });
    }
  }

  transmit(command: Uint8Array): Promise<Uint8Array> {
    return this.#run(async () => {
      if (command.length < 4 || channelOf(command[0]) !== 0 || command[1] === INS.manageChannel) {
        throw new InputError(
          "modem-apdu",
          "a modem takes only whole APDUs, on one channel that simstrap manages",
          {
            hint: "Leave out MANAGE CHANNEL and channel numbers, or put the card in a PC/SC reader.",
          },
        );
      }
      const channel =
        this.#channel ?? (await findChannel(this.modem, (open) => (this.#channel = open), this.warn));
      return this.#send(channel, command);
    });
  }

  /** The modem is using the card too, so a reset only reopens our channel. */
  reset(): Promise<void> {
    return this.#run(() => this.#closeChannel());
  }

  checkPresent(): Promise<void> {
    return this.#run(async () => {
      const failure = cardFailure(this.modem, await this.modem.ask("AT+CPIN?"));
      if (failure?.code === "card-removed") throw failure;
    });
  }

  close(): Promise<void> {
    const { modem } = this;
    const tidy = async (): Promise<void> => {
      await this.#closeChannel().catch(ignore);
      if (this.#switchedErrorsOn) await modem.ask("AT+CMEE=0");
      await modem.takeLeave();
    };
    return (this.#closing ??= within(CLOSING_MS, this.#mutex.run(tidy), modem.name, "")
      .catch(ignore)
      .finally(() => this.port.close()));
  }

  #run<Result>(action: () => Promise<Result>): Promise<Result> {
    return this.#closing ? Promise.reject(linkClosed()) : this.#mutex.run(action);
  }

  async #closeChannel(): Promise<void> {
    const channel = this.#channel;
    this.#channel = undefined;
    await channel?.close();
  }

  /** The first SELECT with Le finds out what the modem takes, since a SELECT can safely be sent twice. */
  async #send(channel: Channel, bytes: Uint8Array): Promise<Uint8Array> {
    const command = parseCommand(bytes);
    if (command?.le === undefined || command.data.length === 0) return channel.transmit(bytes);
    if (this.#takesLe === undefined && command.ins === INS.select) {
      const response = await unlessRefused(channel.transmit(bytes));
      this.#takesLe = response !== undefined && decodeResponse(response).sw !== SW.wrongLength;
      if (response && this.#takesLe) return response;
    }
    return channel.transmit(this.#takesLe === false ? encodeCommand({ ...command, le: undefined }) : bytes);
  }
}

export async function openModemCard(
  device: string,
  options: OpenCardOptions,
  trace?: Trace,
): Promise<CardLink> {
  const { timeoutMs = LIMITS.timeoutMs, onWarning } = options;
  const port = await openPort(device, timeoutMs);
  const link = new ModemLink(port, new Dialogue(port, device, timeoutMs, trace), onWarning);
  try {
    await link.start();
    return link;
  } catch (error) {
    await link.close();
    throw error;
  }
}

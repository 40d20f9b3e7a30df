// For programs that hold their readers through the pcsclite package.
import { toBuffer } from "../../core/bytes.js";
import type { CardLink } from "../../apdu/card-link.js";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import { within } from "../waits.js";
import { MAX_RESPONSE_BYTES, READER_STATE, RESET_CARD, SHARE_EXCLUSIVE, T0_OR_T1 } from "./constants.js";
import { cardRemoved, pcscFailure } from "./failures.js";
import { PcscLink } from "./link.js";

/** What is used of pcsclite's CardReader. */
export interface PcscliteReader {
  readonly name: string;
  readonly connected: boolean;
  connect(
    options: { share_mode: number; protocol: number },
    done: (error: unknown, protocol: number) => void,
  ): void;
  transmit(
    command: Buffer,
    mostBytes: number,
    protocol: number,
    done: (error: unknown, response: Buffer) => void,
  ): void;
  disconnect(disposition: number, done: (error: unknown) => void): void;
  on(event: "status", listener: (status: { state: number }) => void): unknown;
  removeListener(event: "status", listener: (status: { state: number }) => void): unknown;
}

function called<Value>(start: (done: (error: unknown, value?: Value) => void) => void): Promise<Value> {
  return new Promise((resolve, reject) => {
    start((error, value) => (error instanceof Error ? reject(error) : resolve(value as Value)));
  });
}

/**
 * Connects, exclusively, to the card that a reader of the `pcsclite` package has reported with this ATR.
 * Closing the link resets the card and leaves the reader open.
 *
 * @example
 * reader.on("status", async ({ state, atr }) => {
 *   if (state & reader.SCARD_STATE_PRESENT && !card) card = await linkToPcsclite(reader, atr);
 * });
 */
export async function linkToPcsclite(
  reader: PcscliteReader,
  atr: Uint8Array,
  { timeoutMs = LIMITS.timeoutMs }: { readonly timeoutMs?: number } = {},
): Promise<CardLink> {
  const { name } = reader;
  if (!(atr instanceof Uint8Array) || reader.connected) {
    const flaw = reader.connected ? "is connected already" : "came without its card's ATR";
    throw new InputError("bad-usage", `the reader ${quote(name)} ${flaw}`, {
      hint: "Pass a reader that is not connected, and the `atr` of its status event.",
    });
  }
  const connect = (): Promise<number> =>
    called((done) => reader.connect({ share_mode: SHARE_EXCLUSIVE, protocol: T0_OR_T1 }, done));
  const disconnect = (): Promise<void> => called((done) => reader.disconnect(RESET_CARD, done));
  let protocol = await within(timeoutMs, connect(), `the reader ${quote(name)}`, "Plug it in again.").catch(
    (error: unknown) => Promise.reject(pcscFailure(error, name)),
  );
  let removed = false;
  const watch = ({ state }: { state: number }): boolean => (removed ||= (state & READER_STATE.empty) !== 0);
  reader.on("status", watch);
  const connection = {
    reader: name,
    transmit: (command: Uint8Array) =>
      called<Buffer>((done) => reader.transmit(toBuffer(command), MAX_RESPONSE_BYTES, protocol, done)),
    async reset() {
      // pcsclite has no SCardReconnect.
      await disconnect();
      protocol = await connect();
      return atr;
    },
    status: () => (removed ? Promise.reject(cardRemoved(name)) : Promise.resolve()),
    disconnect,
    abandon: () => void reader.removeListener("status", watch),
  };
  return new PcscLink(connection, atr, timeoutMs);
}

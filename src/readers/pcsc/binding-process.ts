// The process that holds the smartcard binding. A PC/SC call cannot be cancelled, and Node cannot exit while one is
// blocked, so the calls are made where a stuck reader can be ended without ending the caller.
import { toBuffer } from "../../core/bytes.js";
import { messageOf } from "../../core/errors.js";
import { requireOptional } from "../optional.js";
import { MAX_RESPONSE_BYTES, RESET_CARD, SHARE_EXCLUSIVE, T0_OR_T1 } from "./constants.js";

interface Card {
  transmit(command: Buffer, options: { maxRecvLength: number }): Promise<Uint8Array>;
  getStatus(): { atr: Uint8Array };
  reconnect(share: number, protocols: number, initialization: number): Promise<unknown>;
  disconnect(disposition: number): void;
}

export interface ReaderState {
  readonly name: string;
  readonly state: number;
  readonly atr: Uint8Array | null;
}

interface Context {
  listReaders(): (ReaderState & { connect(share: number, protocols: number): Promise<Card> })[];
}

let binding: { Context: new () => Context };
let context: Context;
let card: Card;

const calls = {
  load(): void {
    binding = requireOptional("smartcard");
  },
  list(): ReaderState[] {
    context ??= new binding.Context();
    return context.listReaders().map(({ name, state, atr }) => ({ name, state, atr }));
  },
  async connect(name: string): Promise<Uint8Array> {
    const reader = context.listReaders().find((candidate) => candidate.name === name);
    if (!reader) throw new Error("the reader has been unplugged");
    card = await reader.connect(SHARE_EXCLUSIVE, T0_OR_T1);
    return calls.atr();
  },
  atr: (): Uint8Array => card.getStatus().atr,
  transmit: (command: Uint8Array): Promise<Uint8Array> =>
    card.transmit(toBuffer(command), { maxRecvLength: MAX_RESPONSE_BYTES }),
  async reset(): Promise<Uint8Array> {
    await card.reconnect(SHARE_EXCLUSIVE, T0_OR_T1, RESET_CARD);
    return calls.atr();
  },
  disconnect: (): void => card.disconnect(RESET_CARD),
};

export type Calls = typeof calls;
export interface Request {
  readonly name: keyof Calls;
  readonly argument?: unknown;
}
export type Reply = { value?: unknown } | { failure: { code?: unknown; message: string } };

async function answer({ name, argument }: Request): Promise<Reply> {
  try {
    return { value: await (calls[name] as (argument: unknown) => unknown)(argument) };
  } catch (error) {
    return { failure: { code: (error as { code?: unknown }).code, message: messageOf(error) } };
  }
}

const end = (): void => void process.kill(process.pid, "SIGKILL");

process.on("message", (request: Request) => {
  void answer(request).then((reply) => process.send?.(reply, (error: unknown) => error && end()));
});
// The PC/SC service resets a card whose program has gone.
process.on("disconnect", end);

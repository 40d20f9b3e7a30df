// A card in vsmartcard's virtual reader. The card is the TCP client, and each message has a 2-byte length.
import { once } from "node:events";
import { type Socket, connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { EMPTY, concat, copy, fromUint } from "../core/bytes.js";
import type { CardLink } from "../apdu/card-link.js";
import { UnreachableError, codeOf, messageOf } from "../core/errors.js";
import { tcpTarget } from "../wire/resolve.js";
import type { Address } from "./address.js";
import { libc } from "./optional.js";
import { ignore } from "./waits.js";

const CONTROL = { powerOff: 0, powerOn: 1, reset: 2, getAtr: 4 } as const;
const RETRY_MS = 250;
const INSTALL =
  "Install pcscd and vsmartcard-vpcd, and start pcscd: `systemctl start pcscd`, or `pcscd --foreground`.";

/** The whole messages at the start of `bytes`, and what follows them. */
export function splitMessages(bytes: Uint8Array): { messages: Uint8Array[]; rest: Uint8Array } {
  const messages: Uint8Array[] = [];
  let start = 0;
  while (start + 2 <= bytes.length) {
    const end = start + 2 + ((bytes[start] << 8) | bytes[start + 1]);
    if (end > bytes.length) break;
    messages.push(copy(bytes, start + 2, end));
    start = end;
  }
  return { messages, rest: copy(bytes, start) };
}

/**
 * Before version 0.9, vpcd writes a length and its message apart, and Nagle's algorithm holds the message back until
 * the length is acknowledged, 40 ms later. Linux acknowledges at once when TCP_QUICKACK is set, each time anew.
 */
function quickAck(): ((socket: Socket) => void) | undefined {
  const [IPPROTO_TCP, TCP_QUICKACK, on] = [6, 12, Int32Array.of(1)];
  const c = process.platform === "linux" && libc({ set: "int setsockopt(int, int, int, void *, uint32_t)" });
  if (!c) return undefined;
  return (socket) => {
    const fd = (socket as { _handle?: { fd?: number } })._handle?.fd;
    if (fd !== undefined) c.set(fd, IPPROTO_TCP, TCP_QUICKACK, on, on.byteLength);
  };
}

async function answer(card: CardLink, message: Uint8Array): Promise<Uint8Array | undefined> {
  const control = message.length === 1 ? message[0] : undefined;
  // The reader asks for the ATR to see whether the card is there, so that must change nothing.
  if (control === CONTROL.getAtr) return card.atr;
  if (control === undefined || control > CONTROL.reset) return card.transmit(message);
  await card.reset();
  return undefined;
}

export interface VpcdOptions extends Address {
  /** How long to try before the first connection. After it, the card reconnects for ever. */
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  /** Called when the reader sends its first message on a new connection. */
  readonly onInserted: () => void;
  readonly warn: (text: string) => void;
}

/** Answers the reader until the connection ends. Resolves to whether the reader sent anything. */
async function converse(
  card: CardLink,
  socket: Socket,
  onInserted: () => void,
  acknowledge?: (socket: Socket) => void,
): Promise<boolean> {
  let pending = EMPTY;
  let inserted = false;
  try {
    for await (const chunk of socket as AsyncIterable<Buffer>) {
      const { messages, rest } = splitMessages(concat(pending, chunk));
      pending = rest;
      if (rest.length > 0) acknowledge?.(socket);
      for (const message of messages) {
        const reply = await answer(card, message);
        if (!reply) {
          // With no reply to carry it, the acknowledgement would hold up the next message.
          acknowledge?.(socket);
          continue;
        }
        socket.write(concat(fromUint(reply.length, 2), reply));
        if (!inserted) onInserted();
        inserted = true;
      }
    }
  } catch (error) {
    if (error !== socket.errored) throw error;
  }
  return inserted;
}

/** Keeps `card` in the virtual reader until `signal` aborts. */
export async function serveInVpcd(card: CardLink, options: VpcdOptions): Promise<void> {
  const { host, port, timeoutMs, signal, onInserted, warn } = options;
  const where = `${host} port ${port}`;
  const acknowledge = quickAck();
  if (!acknowledge && process.platform === "linux") {
    warn("the optional package koffi is missing, so with vpcd before 0.9 each APDU takes about 44 ms");
  }
  let deadline = performance.now() + timeoutMs;
  for (let attempt = 0; !signal.aborted; attempt++) {
    const socket = connect({ ...tcpTarget(host, port), noDelay: true }).on("error", ignore);
    const stop = (): void => void socket.destroy(new Error("stopped"));
    signal.addEventListener("abort", stop);
    // vpcd serves one card in each reader, and leaves a second one connected but unanswered.
    const silence = setTimeout(() => socket.destroy(new Error("it does not answer")), timeoutMs);
    const heard = (): void => {
      clearTimeout(silence);
      onInserted();
    };
    let cause = "it does not ask for a card, perhaps because the reader holds one already";
    try {
      await once(socket, "connect");
      if (await converse(card, socket, heard, acknowledge)) {
        deadline = Infinity;
        await card.reset();
        if (!signal.aborted)
          warn(`the virtual reader at ${where} has gone; the card goes back in when it returns`);
      }
    } catch (error) {
      cause = codeOf(error) === "ECONNREFUSED" ? "nothing listens there" : messageOf(error);
      if (attempt === 0 && !signal.aborted) warn(`no virtual reader at ${where} yet. ${INSTALL}`);
    } finally {
      clearTimeout(silence);
      signal.removeEventListener("abort", stop);
      socket.destroy();
    }
    if (performance.now() >= deadline && !signal.aborted) {
      throw new UnreachableError("no-vpcd", `cannot use the virtual reader at ${where}: ${cause}`, {
        hint: `${INSTALL} Its two readers are on ports 35963 and 35964.`,
      });
    }
    await sleep(RETRY_MS, undefined, { signal }).catch(ignore);
  }
}

// Where a ModemEmulator can be reached: a pseudo-terminal, or a port on loopback.
import { closeSync, constants, openSync } from "node:fs";
import { type Socket, createServer } from "node:net";
import { ReadStream } from "node:tty";
import type { CardLink } from "../../apdu/card-link.js";
import { UnreachableError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { Mutex } from "../../scheduling/mutex.js";
import { listen } from "../../network/http/listen.js";
import { libc } from "../optional.js";
import { ignore } from "../waits.js";
import { ModemEmulator, type ModemOptions } from "./emulator.js";
import { LineSplitter } from "./syntax.js";

export interface ServedModem {
  /** What follows `at:` in --card. */
  readonly device: string;
  /** Asks the card for a proactive command now, and hands it to the client. */
  poll(): Promise<void>;
  close(): Promise<void>;
}

/** The modem and the client that has its line. An unsolicited result never comes inside an answer. */
class Line {
  readonly #mutex = new Mutex();
  #client: Socket | undefined;

  constructor(private readonly modem: ModemEmulator) {}

  async converse(stream: Socket): Promise<void> {
    const splitter = new LineSplitter();
    this.#client = stream;
    try {
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        if (this.modem.echo) stream.write(chunk);
        for (const line of splitter.push(chunk)) {
          // A web page can post to a loopback port, and the body of its request would be read as commands.
          if (stream.remotePort !== undefined && /^(GET|HEAD|POST) /.test(line)) return;
          await this.#send(stream, () => this.modem.answer(line));
        }
      }
    } finally {
      this.#client = undefined;
    }
  }

  async poll(): Promise<void> {
    // With no client, a proactive command stays in the card until a command reaches the card.
    if (this.#client) await this.#send(this.#client, () => this.modem.poll());
  }

  #send(stream: Socket, produce: () => Promise<string>): Promise<unknown> {
    return this.#mutex.run(async () => {
      const text = await produce();
      return new Promise((written) => stream.write(text, "latin1", written));
    });
  }
}

/** One client at a time, as on a serial port. The next waits until the last has gone. */
export async function serveModemOnPort(
  card: CardLink,
  port: number,
  options?: ModemOptions,
): Promise<ServedModem> {
  const line = new Line(await ModemEmulator.start(card, options));
  const mutex = new Mutex();
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => {
    clients.add(socket.on("error", ignore).on("close", () => clients.delete(socket)));
    mutex.run(() => line.converse(socket)).catch(ignore);
  });
  const listening = await listen(server, { host: "127.0.0.1", port, maxConnections: 64 }).catch(
    (error: Error) =>
      Promise.reject(
        Object.assign(error, { hint: `Give ${option("modem")} another port, or 0 for a free one.` }),
      ),
  );
  return {
    device: `127.0.0.1:${listening.port}`,
    poll: () => line.poll(),
    close() {
      clients.forEach((socket) => socket.destroy());
      return listening.close();
    },
  };
}

function openPseudoTerminal(): { master: number; slave: number; path: string } {
  const c = libc({
    open: "int posix_openpt(int)",
    grant: "int grantpt(int)",
    unlock: "int unlockpt(int)",
    name: "const char *ptsname(int)",
    getAttributes: "int tcgetattr(int, void *)",
    makeRaw: "void cfmakeraw(void *)",
    setAttributes: "int tcsetattr(int, int, void *)",
  });
  const flags = constants.O_RDWR | constants.O_NOCTTY;
  const master = Number(c?.open(flags) ?? -1);
  if (!c || master < 0 || c.grant(master) !== 0 || c.unlock(master) !== 0) {
    throw new UnreachableError("no-pseudo-terminal", "a pseudo-terminal cannot be made here", {
      hint: `It needs Linux or macOS, and the optional package koffi. \`${option("modem")} PORT\` works everywhere.`,
    });
  }
  const path = String(c.name(master));
  // While this end is open too, the terminal outlasts each client and keeps its settings.
  const slave = openSync(path, flags);
  // Larger than any system's struct termios. A terminal that echoed would hand the modem its own answers.
  const attributes = Buffer.alloc(256);
  c.getAttributes(slave, attributes);
  c.makeRaw(attributes);
  c.setAttributes(slave, 0, attributes);
  return { master, slave, path };
}

export async function serveModemOnTerminal(card: CardLink, options?: ModemOptions): Promise<ServedModem> {
  const line = new Line(await ModemEmulator.start(card, options));
  const { master, slave, path } = openPseudoTerminal();
  const stream = new ReadStream(master).on("error", ignore);
  const served = line.converse(stream).catch(ignore);
  return {
    device: path,
    poll: () => line.poll(),
    async close() {
      stream.destroy();
      await served;
      closeSync(slave);
    },
  };
}

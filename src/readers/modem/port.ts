// The byte stream to a modem: a serial device, or a TCP port.
import { once } from "node:events";
import { statSync } from "node:fs";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import { promisify } from "node:util";
import { InputError, UnreachableError, codeOf, messageOf } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { tcpTarget } from "../../wire/resolve.js";
import { type Address, parseAddress } from "../address.js";
import { requireOptional } from "../optional.js";
import { ignore, within } from "../waits.js";

export interface Port {
  readonly stream: Duplex;
  close(): Promise<void>;
}

type Done = (error: Error | null) => void;
type SerialPort = new (options: object) => Duplex & { open(done: Done): void; close(done: Done): void };

const DEFAULT_BAUD = 115200;
export const WHICH_PORT =
  "A USB modem has several ports, and only some take AT commands: often /dev/ttyUSB2 or /dev/ttyACM0.";

function unopened(device: string, cause: unknown): UnreachableError {
  const text = messageOf(cause);
  const modem = `the modem ${quote(device)}`;
  if (/cannot lock|busy/i.test(text)) {
    return new UnreachableError("modem-busy", `another program is using ${modem}`, {
      hint: "Stop it (often ModemManager), or use the modem's other AT port.",
    });
  }
  if (/permission denied|access denied/i.test(text)) {
    return new UnreachableError("modem-denied", `this user may not open ${modem}`, {
      hint: "Join the group that owns the device, often dialout.",
    });
  }
  const reasons: Record<string, string> = {
    ENOENT: "there is no such device",
    ECONNREFUSED: "nothing listens there",
  };
  const reason = reasons[codeOf(cause) ?? ""];
  return new UnreachableError("no-modem", `cannot open ${modem}: ${reason ?? text}`, {
    hint: WHICH_PORT,
    cause,
  });
}

async function openTcp({ host, port }: Address, device: string, timeoutMs: number): Promise<Port> {
  const stream = connect({ ...tcpTarget(host, port), noDelay: true });
  try {
    await within(timeoutMs, once(stream, "connect"), "it", WHICH_PORT);
  } catch (error) {
    stream.destroy();
    throw unopened(device, error);
  }
  return { stream: stream.unref(), close: () => Promise.resolve(void stream.destroy()) };
}

function serialPortClass(): SerialPort {
  try {
    return requireOptional<{ SerialPort: SerialPort }>("serialport").SerialPort;
  } catch (cause) {
    throw new UnreachableError(
      "modem-no-binding",
      "a serial device needs the optional package serialport, which is not installed",
      {
        hint: "Install simstrap again, without --omit=optional.",
        cause,
      },
    );
  }
}

function isDevice(path: string): boolean {
  try {
    return process.platform === "win32" || statSync(path).isCharacterDevice();
  } catch (error) {
    throw unopened(path, error);
  }
}

/** `device` is a path, perhaps with `@BAUD` after it, or HOST:PORT. */
export async function openPort(device: string, timeoutMs: number): Promise<Port> {
  const address = parseAddress(device);
  if (address) return openTcp(address, device, timeoutMs);
  const [, path = device, baud = DEFAULT_BAUD] = /^(.+)@([1-9]\d{1,7})$/.exec(device) ?? [];
  if (path === "" || !isDevice(path)) {
    throw new InputError(
      "bad-usage",
      `at: takes a serial device or HOST:PORT, and ${quote(path)} is neither`,
      {
        hint: "For example: at:/dev/ttyUSB2",
      },
    );
  }
  // Without hupcl, closing the port leaves DTR alone. Dropping DTR would end the modem's data call.
  const stream = new (serialPortClass())({ path, baudRate: Number(baud), autoOpen: false, hupcl: false });
  await promisify(stream.open.bind(stream))().catch((error: unknown) =>
    Promise.reject(unopened(path, error)),
  );
  return { stream, close: () => promisify(stream.close.bind(stream))().catch(ignore) };
}

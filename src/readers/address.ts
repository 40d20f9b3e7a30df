import { existsSync } from "node:fs";

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** HOST:PORT, with an IPv6 address in brackets. Undefined for any other text. */
export function parseAddress(text: string): Address | undefined {
  const [, name, bracketed, digits] = /^(?:([\w.-]+)|\[([\da-f:.]+)\]):(\d{1,5})$/i.exec(text) ?? [];
  const port = Number(digits);
  return port >= 1 && port <= 0xffff ? { host: name ?? bracketed, port } : undefined;
}

/** Serial ports, as Linux, macOS and Windows name them. */
const SERIAL_PORT =
  /^(?:\/dev\/(?:tty[\w.-]+|cu\.[\w.-]+|serial\/.+|wwan\d+at\d+|smd\d+|rfcomm\d+)|(?:\\\\\.\\)?COM\d+)$/i;

/** Adds what was plainly meant to the name of a card: `pcsc` is `pcsc:`, and a serial port is a modem. */
export function cardAddress(name: string): string {
  if (SERIAL_PORT.test(name)) return `at:${name}`;
  return /^pc\/?sc$/i.test(name) && !existsSync(name) ? "pcsc:" : name;
}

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

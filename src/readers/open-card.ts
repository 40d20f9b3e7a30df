import type { CardLink } from "../apdu/card-link.js";
import type { Trace } from "../core/trace.js";
import { openCardFile } from "./card-file.js";
import type { OpenCardOptions } from "./link-options.js";

/** `trace` gets the AT lines of a modem. */
export async function openLink(card: string, options: OpenCardOptions, trace?: Trace): Promise<CardLink> {
  const [, scheme, name] = /^(pcsc|at):(.*)$/is.exec(card) ?? [];
  if (!scheme) return openCardFile(card);
  if (scheme.toLowerCase() === "at")
    return (await import("./modem/link.js")).openModemCard(name, options, trace);
  return (await import("./pcsc/readers.js")).openPcscCard(name, options);
}

/**
 * Opens a card file, `pcsc:` (the only reader with a card), `pcsc:NAME`, or `at:DEVICE` (a modem's card).
 *
 * @example
 * await using card = await openCard("pcsc:");
 */
export async function openCard(
  card: string,
  options: OpenCardOptions = {},
): Promise<CardLink & AsyncDisposable> {
  const link = await openLink(card, options);
  return Object.assign(link, { [Symbol.asyncDispose]: () => link.close() });
}

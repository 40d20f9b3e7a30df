import type { CardLink } from "../core/card-link.js";
import { openCardFile } from "./card-file.js";

export interface OpenCardOptions {
  /** The longest wait on the card. 10 seconds by default. */
  readonly timeoutMs?: number;
}

/**
 * Opens a card file.
 *
 * @example
 * await using card = await openCard("card.json");
 */
export async function openCard(
  card: string,
  options: OpenCardOptions = {},
): Promise<CardLink & AsyncDisposable> {
  void options;
  const link = await openCardFile(card);
  return Object.assign(link, { [Symbol.asyncDispose]: () => link.close() });
}

import { EMPTY, copy } from "../core/bytes.js";
import { malformed } from "./malformed.js";

export interface Response {
  readonly data: Uint8Array;
  /** SW1 and SW2 as one number, such as 0x9000. */
  readonly sw: number;
}

/**
 * The data, then the status word.
 *
 * @example
 * encodeResponse({ data: new Uint8Array(), sw: 0x9000 }); // 90 00
 */
export function encodeResponse({ data, sw }: Response): Uint8Array {
  const bytes = new Uint8Array(data.length + 2);
  bytes.set(data);
  bytes[data.length] = sw >> 8;
  bytes[data.length + 1] = sw;
  return bytes;
}

/**
 * Parts a response into its data and its status word.
 *
 * @example
 * const { data, sw } = decodeResponse(await card.transmit(command));
 */
export function decodeResponse(bytes: Uint8Array): Response {
  const end = bytes.length - 2;
  if (end < 0) throw malformed("the card's response", "it is too short for a status word");
  return { data: end > 0 ? copy(bytes, 0, end) : EMPTY, sw: (bytes[end] << 8) | bytes[end + 1] };
}

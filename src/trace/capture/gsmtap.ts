// GSMTAP's SIM packets, as simtrace2 sends them: a header of 16 bytes, then an ATR or one T=0 exchange.
import { EMPTY, concat, copy } from "../../core/bytes.js";
import { cardSendsData } from "../apdu/instructions.js";

export const GSMTAP_PORT = 4729;
const [VERSION, HEADER_WORDS, TYPE_SIM] = [2, 4, 4];
const [SUBTYPE_APDU, SUBTYPE_ATR] = [0, 1];

export type CardEvent =
  | { readonly type: "atr"; readonly atr: Uint8Array }
  | { readonly type: "apdu"; readonly command: Uint8Array; readonly response: Uint8Array };

/** T=0 has a P3 in every command, and no Le after the data. */
function withP3(command: Uint8Array): Uint8Array {
  if (command.length === 4) return concat(command, [0]);
  return command[4] > 0 && command.length === 6 + command[4] ? copy(command, 0, command.length - 1) : command;
}

export function encodeGsmtap(event: CardEvent): Uint8Array {
  const header = new Uint8Array(HEADER_WORDS * 4);
  header.set([VERSION, HEADER_WORDS, TYPE_SIM]);
  header[12] = event.type === "atr" ? SUBTYPE_ATR : SUBTYPE_APDU;
  return event.type === "atr"
    ? concat(header, event.atr)
    : concat(header, withP3(event.command), event.response);
}

const [T0_HEADER_BYTES, SW_BYTES] = [5, 2];

/** Splits one T=0 exchange, as a sniffer sees it, into its command and its response. */
export function splitExchange(bytes: Uint8Array): Extract<CardEvent, { type: "apdu" }> {
  const [cla, ins, p1, p2, p3] = bytes;
  // A card that refuses the header answers before any data is sent.
  const beforeSw = bytes.length >= T0_HEADER_BYTES + SW_BYTES ? bytes.length - SW_BYTES : bytes.length;
  const end = Math.min(
    beforeSw,
    T0_HEADER_BYTES + (cardSendsData({ cla, ins, p1, p2, data: EMPTY }) ? 0 : (p3 ?? 0)),
  );
  return { type: "apdu", command: copy(bytes, 0, end), response: copy(bytes, end) };
}

/** Undefined for any other packet, such as radio traffic or the PPS. */
export function decodeGsmtap(packet: Uint8Array): CardEvent | undefined {
  const start = packet[1] * 4;
  if (packet[0] !== VERSION || packet[2] !== TYPE_SIM || packet[1] < HEADER_WORDS || start >= packet.length) {
    return undefined;
  }
  const body = copy(packet, start);
  if (packet[12] === SUBTYPE_ATR) return { type: "atr", atr: body };
  return packet[12] === SUBTYPE_APDU ? splitExchange(body) : undefined;
}

// Command APDUs, ISO/IEC 7816-4 5.1 and TS 102 221 10.1.
import { EMPTY, copy } from "../core/bytes.js";
import { InputError } from "../core/errors.js";

export interface Command {
  readonly cla: number;
  readonly ins: number;
  readonly p1: number;
  readonly p2: number;
  /** Empty when the command has no data field. */
  readonly data: Uint8Array;
  /** The most bytes expected, 1 to 65536. An Le field of `00` is 256. */
  readonly le?: number;
}

export { INS } from "./instructions.js";

/** The Le that asks for all there is, in a short APDU. */
export const LE_ALL = 256;

/** A command of class 00 on the basic channel. */
export function makeCommand(ins: number, p1: number, p2: number, data = EMPTY, le?: number): Command {
  return { cla: 0, ins, p1, p2, data, le };
}

function badApdu(reason: string): InputError {
  return new InputError("bad-apdu", `not a command APDU: ${reason}`, {
    hint: "An APDU is CLA INS P1 P2, then perhaps Lc and that many bytes, then perhaps Le.",
  });
}

/**
 * Uses extended lengths only where short ones do not fit.
 *
 * @example
 * encodeCommand({ cla: 0, ins: 0xb0, p1: 0, p2: 0, data: new Uint8Array(), le: 256 }); // 00 b0 00 00 00
 */
export function encodeCommand({ cla, ins, p1, p2, data, le }: Command): Uint8Array {
  if (data.length > 0xffff) throw badApdu(`${data.length} bytes of data are more than Lc can state`);
  if (le !== undefined && !(le >= 1 && le <= 0x10000)) throw badApdu(`Le is ${le}, and not 1 to 65536`);
  const extended = data.length > 0xff || (le ?? 0) > LE_ALL;
  const width = extended ? 2 : 1;
  const bytes = new Uint8Array(3 + width + (data.length && width + data.length) + (le ? width : 0));
  bytes[0] = cla;
  bytes[1] = ins;
  bytes[2] = p1;
  bytes[3] = p2;
  if (data.length > 0) {
    if (extended) bytes[5] = data.length >> 8;
    bytes[extended ? 6 : 4] = data.length;
    bytes.set(data, extended ? 7 : 5);
  }
  if (le) {
    if (extended) bytes[bytes.length - 2] = le >> 8;
    bytes[bytes.length - 1] = le;
  }
  return bytes;
}

/** `decodeCommand`, with undefined for bytes that are none of the seven cases. */
export function parseCommand(bytes: Uint8Array): Command | undefined {
  if (bytes.length < 4) return undefined;
  let data = EMPTY;
  let le: number | undefined;
  if (bytes.length === 5) {
    le = bytes[4] || LE_ALL;
  } else if (bytes.length === 7 && bytes[4] === 0) {
    le = (bytes[5] << 8) | bytes[6] || 0x10000;
  } else if (bytes.length > 5) {
    const extended = bytes[4] === 0;
    const start = extended ? 7 : 5;
    const end = start + (extended ? (bytes[5] << 8) | bytes[6] : bytes[4]);
    const rest = bytes.length - end;
    if (end === start || (rest !== 0 && rest !== (extended ? 2 : 1))) return undefined;
    data = copy(bytes, start, end);
    if (rest === 1) le = bytes[end] || LE_ALL;
    if (rest === 2) le = (bytes[end] << 8) | bytes[end + 1] || 0x10000;
  }
  return { cla: bytes[0], ins: bytes[1], p1: bytes[2], p2: bytes[3], data, le };
}

/**
 * Reads a command with short or extended lengths.
 *
 * @example
 * const { ins, data } = decodeCommand(Buffer.from("00a40004023f00", "hex"));
 */
export function decodeCommand(bytes: Uint8Array): Command {
  const command = parseCommand(bytes);
  if (command) return command;
  throw badApdu(
    bytes.length < 4
      ? `it has ${bytes.length} bytes, and the header alone needs 4`
      : `its Lc does not match the ${bytes.length - 5} bytes that follow`,
  );
}

/** TS 102 221 10.1.1: the logical channel that a class byte names, 0 to 19. */
export function channelOf(cla: number): number {
  return cla & 0x40 ? 4 + (cla & 0x0f) : cla & 0x03;
}

/** The class byte `00` or `80`, whichever `cla` is a form of, on another channel. */
export function classOnChannel(cla: number, channel: number): number {
  return (cla & 0x80) | (channel < 4 ? channel : 0x40 | (channel - 4));
}

export function onChannel(command: Command, channel: number): Command {
  return { ...command, cla: classOnChannel(command.cla, channel) };
}

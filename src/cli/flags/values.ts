// Readers of flag values. Their errors name the flag, and quote a value only when it cannot be a secret.
import { fromHex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { quote } from "../../core/text.js";

export function badUsage(message: string, hint?: string): InputError {
  return new InputError("bad-usage", message, { hint });
}

export function hexValue(flag: string, ...lengths: number[]): (text: string) => Uint8Array {
  return (text) => fromHex(text, flag, lengths.length > 0 ? lengths : undefined);
}

export function integerValue(flag: string, least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw badUsage(`${flag} takes a whole number from ${least} to ${most}, not ${quote(text)}`);
  };
}

/** A timer holds 31 bits of milliseconds. */
const MAX_SECONDS = 2_000_000;

export function secondsValue(flag: string): (text: string) => number {
  return (text) => {
    if (/^\d*\.?\d+$/.test(text) && Number(text) > 0 && Number(text) <= MAX_SECONDS) return Number(text);
    throw badUsage(`${flag} takes a number of seconds, above 0 and up to ${MAX_SECONDS}, not ${quote(text)}`);
  };
}

export function choiceValue<Choice extends string>(
  flag: string,
  ...choices: Choice[]
): (text: string) => Choice {
  return (text) => {
    // The specifications, and our own output, call the modes GBA_U, GBA_ME, GBA_Digest and 2G_GBA, and a hash SHA-1.
    const spellings = [text, text.replace(/^gba[ _-]?|[ _-]?gba$/i, ""), text.replace(/^sha-/i, "sha")];
    const choice = choices.find((candidate) => spellings.some((one) => candidate === one.toLowerCase()));
    if (choice !== undefined) return choice;
    throw badUsage(`${flag} takes ${choices.join(", ")}, not ${quote(text)}`);
  };
}

/** `bsf.example:8080` plainly means a URL. It is HTTP, unless TLS is needed or the port is that of HTTPS. */
export function withScheme(address: string, needsTls = false): string {
  const form = /^(?!https?\b[:/])(?:[\w.-]+|\[[\da-f:.]+\])(?::(\d+))?(?:\/|$)/i.exec(address);
  return form ? `${needsTls || form[1] === "443" ? "https" : "http"}://${address}` : address;
}

/** For a flag that may be given several times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that may be given several times, each with values separated by commas. */
export function repeatedList(values: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...values.split(",").map((value) => value.trim())];
}

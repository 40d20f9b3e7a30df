// The result of a Diameter answer, RFC 6733 6.2 and 7.
import { fromUtf8 } from "../../core/bytes.js";
import { quote } from "../../core/text.js";
import { type Avp, avp, isAvp, labelOf, need, read, readAll } from "./avp.js";
import { GBA_RESULT, RESULT, VENDOR_3GPP, nameIn } from "./dictionary.js";

export interface Result {
  readonly code: number;
  /** The code is an Experimental-Result-Code. */
  readonly experimental?: boolean;
}

export const SUCCESS: Result = { code: RESULT.SUCCESS };

export function isSuccess({ code }: Result): boolean {
  return code >= 2000 && code < 3000;
}

/** 7.1.3: these, and no others, set the E bit. */
export function isProtocolError({ code, experimental }: Result): boolean {
  return !experimental && code >= 3000 && code < 4000;
}

export function encodeResult({ code, experimental }: Result): Avp {
  if (!experimental) return avp("Result-Code", code);
  return avp("Experimental-Result", [avp("Vendor-Id", VENDOR_3GPP), avp("Experimental-Result-Code", code)]);
}

export function decodeResult(avps: readonly Avp[]): Result {
  const group = read(avps, "Experimental-Result");
  if (group) return { code: need(group, "Experimental-Result-Code"), experimental: true };
  return { code: need(avps, "Result-Code") };
}

export function resultText({ code, experimental }: Result): string {
  const name = experimental ? nameIn(GBA_RESULT, code) : nameIn(RESULT, code);
  return name ? `${code} DIAMETER_${name}` : String(code);
}

/** An answer's result with all that it says of the cause, for an error's message. */
export function failureText(avps: readonly Avp[]): string {
  const failed = readAll(avps, "Failed-AVP").flat().map(labelOf);
  const words = avps.filter((each) => isAvp(each, "Error-Message")).map(({ data }) => quote(fromUtf8(data)));
  return [resultText(decodeResult(avps)), ...failed.slice(0, 3), ...words.slice(0, 1)].join(", ");
}

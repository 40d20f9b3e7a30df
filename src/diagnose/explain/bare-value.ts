// Recognises a paste that is one value and nothing else, by its length and its form.
import { base64, copy, fromBase64 } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { AUTS_LENGTHS, explainAuts, explainNonce } from "./aka.js";
import { explainApdu, explainStatus, isKnownCommand } from "./apdu.js";
import { explainBtid } from "./btid.js";
import { explainErrorCode } from "./error-code.js";
import type { Clues, Explanation, Kind } from "./explanation.js";
import { readNonce } from "./nonce.js";
import { hexIn } from "./paste.js";

/** Undefined for text that is not of its kind. The match is less strict when the user has named the kind. */
type Explainer = (
  values: readonly string[],
  clues: Clues,
  named: boolean,
) => Promise<Explanation> | Explanation | undefined;

/** Hex is also valid base64, so it is tried first. */
function bytesIn(values: readonly string[]): Uint8Array | undefined {
  return hexIn(values.join(" ")) ?? fromBase64(values.join(""));
}

async function taking(what: string, explanation: Promise<Explanation>): Promise<Explanation> {
  return { ...(await explanation), taken: [`Took the text for ${what}, by its length alone.`] };
}

/** In the order in which they are tried. */
export const BARE_VALUES: Partial<Record<Kind, Explainer>> = {
  status(values) {
    const bytes = hexIn(values.join(" "));
    return bytes?.length === 2 ? explainStatus(bytes) : undefined;
  },
  apdu(values, clues, named) {
    const [whole, first, rest] = [values, values.slice(0, 1), values.slice(1)].map((lines) =>
      hexIn(lines.join(" ")),
    );
    if (
      first &&
      rest &&
      rest.length >= 2 &&
      isKnownCommand(first) &&
      (first.length > 5 || rest.length !== first[4])
    )
      return explainApdu(first, { ...clues, response: clues.response ?? rest });
    return whole && (named ? whole.length >= 4 : isKnownCommand(whole))
      ? explainApdu(whole, clues)
      : undefined;
  },
  error(values) {
    const text = values.join(" ");
    const code = /"code"\s*:\s*"([^"]*)"/.exec(text)?.[1] ?? text;
    return /^[a-z][a-z0-9-]*$/.test(code) ? explainErrorCode(code) : undefined;
  },
  auts(values, clues, named) {
    const bytes = bytesIn(values);
    if (!bytes) return undefined;
    // A card's answer is DC, a length and AUTS, and perhaps a status word.
    const tagged =
      bytes[0] === 0xdc && AUTS_LENGTHS.includes(bytes[1]) && [2, 4].includes(bytes.length - bytes[1]);
    if (tagged) return explainAuts(copy(bytes, 2, 2 + bytes[1]), clues);
    // TS 29.272 7.3.15: an HSS is sent the two together.
    if (bytes.length === 30)
      return taking("RAND and AUTS", explainAuts(copy(bytes, 16), { ...clues, rand: copy(bytes, 0, 16) }));
    return (named ? AUTS_LENGTHS : [14]).includes(bytes.length)
      ? taking("an AUTS", explainAuts(bytes, clues))
      : undefined;
  },
  nonce(values, clues) {
    const bytes = bytesIn(values);
    if (bytes?.length === 16 && clues.rand)
      return taking("an AUTN", explainNonce({ rand: clues.rand, autn: bytes }, clues));
    const read = bytes && bytes.length <= LIMITS.httpHeaderBytes ? readNonce(base64(bytes)) : undefined;
    return read && taking("RAND and AUTN", explainNonce(read.challenge, clues, read.fault));
  },
  btid(values) {
    return values.length === 1 && /^[^\s@]+@[\w.-]+$/.test(values[0]) ? explainBtid(values[0]) : undefined;
  },
};

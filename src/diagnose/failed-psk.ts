// Why a PSK handshake failed on its key, for the log of a NAF or the proxy.
import { base64, copy, hex, utf8 } from "../core/bytes.js";
import { type KeyMode, splitNafId } from "../gba/naf-id.js";
import type { NetworkContext } from "../network/context.js";
import type { Identity, NafKeys } from "../network/naf/keys.js";
import type { KeyTest } from "../wire/tls/psk-proof.js";
import { PSK_SUITES } from "../wire/tls/psk.js";
import { type KeyGuess, keyGuesses, overBudget } from "./failed-digest.js";
import { COMMON_SUITES } from "./naf-ids.js";

interface PskGuess {
  readonly psk: Uint8Array;
  readonly mistakes: readonly string[];
}

function formsOf(key: Uint8Array | undefined, mistakes: readonly string[]): PskGuess[] {
  if (!key) return [];
  const is = (psk: Uint8Array, what: string): PskGuess => ({
    psk,
    mistakes: [...mistakes, `the PSK is ${what}, and must be its ${key.length} raw bytes`],
  });
  return [
    { psk: key, mistakes },
    is(utf8(base64(key)), "the key as base64 text"),
    is(utf8(hex(key)), "the key as hex text"),
    is(utf8(hex(key).toUpperCase()), "the key as upper-case hex text"),
    is(copy(key, 0, 16), "the key cut to 16 bytes"),
  ];
}

function psksOf({ keys: { ksExtNaf, ksIntNaf }, mistakes }: KeyGuess, mode: KeyMode): PskGuess[] {
  const [right, other, mixUp] =
    mode === "uicc"
      ? [ksIntNaf, ksExtNaf, "the key is Ks_ext_NAF, and the -uicc identity asks for Ks_int_NAF"]
      : [ksExtNaf, ksIntNaf, "the key is Ks_int_NAF, and this identity asks for Ks_ext_NAF"];
  return [...formsOf(right, mistakes), ...formsOf(other, [...mistakes, mixUp])];
}

/** The likely mistake behind a wrong PSK. It holds no secret. */
export async function explainFailedPsk(
  { btid, nafId, keyMode }: Identity,
  usedKey: KeyTest | undefined,
  keys: NafKeys,
  context: NetworkContext,
): Promise<string> {
  const { fqdn, uaProtocol } = splitNafId(nafId);
  const right = `the key must be that of ${fqdn} with the Ua identifier ${hex(uaProtocol)}`;
  if (!usedKey)
    return `${right}; this suite hides the client's mistake, which TLS 1.3 or PSK-AES128-GCM-SHA256 would show`;
  const excuse = overBudget(context);
  if (excuse) return excuse;
  const ua = { nafId, keysFor: (other: Uint8Array) => keys.fetch(btid, other) };
  const guesses = await keyGuesses(btid, ua, [...COMMON_SUITES, ...PSK_SUITES.keys()], context);
  const found = guesses.flatMap((guess) => psksOf(guess, keyMode)).find(({ psk }) => usedKey(psk));
  if (!found)
    return `none of the usual mistakes fits, so the client probably has another Ks, IMPI or NAF_Id; ${right}`;
  return found.mistakes.join("; ") || "the key is right, so the handshake was damaged";
}

// The NAF_Ids that clients use by mistake. The right one is FQDN || five bytes (TS 33.220 4.5.2, annex H).
import { EMPTY, concat, copy, equal, hex, toUint } from "../core/bytes.js";
import { UA, makeNafId, splitNafId } from "../gba/naf-id.js";

export interface NafIdGuess {
  readonly nafId: Uint8Array;
  readonly mistakes: readonly string[];
}

/** The suites of TLS 1.3, and those of TLS 1.2 with ECDHE and AEAD. */
export const COMMON_SUITES = [0x1301, 0x1302, 0x1303, 0xc02b, 0xc02c, 0xc02f, 0xc030, 0xcca8, 0xcca9];

/** The TLS suite in an identifier of the form 01 00 01 yy zz. */
export function suiteIn(uaProtocol: Uint8Array): number | undefined {
  const suite = toUint(copy(uaProtocol, 3));
  return equal(uaProtocol, UA.tls(suite)) ? suite : undefined;
}

/** Identifiers that are right for some other protocol, the likeliest first. */
export function otherProtocols(suites: readonly number[]): Uint8Array[] {
  return [UA.httpDigest, UA.pkiPortal, UA.unlisted, UA.pskTls13, ...suites.map(UA.tls)];
}

/** `nafId` itself, then wrong forms of it, and then its name with each of `protocols`. */
export function nafIdGuesses(
  nafId: Uint8Array,
  ports: readonly string[],
  protocols: readonly Uint8Array[],
): NafIdGuess[] {
  const { fqdn, uaProtocol: right } = splitNafId(nafId);
  const endsIn = (ua: Uint8Array, remark = ""): NafIdGuess => ({
    nafId: makeNafId(fqdn, ua),
    mistakes: [`the NAF_Id ends in ${hex(ua)}${remark}, and must end in ${hex(right)}`],
  });
  const suite = suiteIn(right);
  const misplaced = suite === undefined ? [] : [concat([1, 0, 0, (suite >> 8) | 1, suite & 0xff])];
  return [
    { nafId, mistakes: [] },
    ...misplaced.map((ua) => endsIn(ua, ", which is 0x0100 | the TLS suite")),
    ...[0, 1, 2, 4].map((gone) =>
      endsIn(concat(copy(right, 0, gone), copy(right, gone + 1)), ", a Ua identifier of 4 bytes"),
    ),
    {
      nafId: makeNafId(fqdn, EMPTY),
      mistakes: [`the NAF_Id is the name alone, and must end in the Ua identifier ${hex(right)}`],
    },
    ...ports.map((port) => ({
      nafId: makeNafId(`${fqdn}:${port}`, right),
      mistakes: [`the name in the NAF_Id has the port :${port}, and must be the host name alone`],
    })),
    ...protocols
      .filter((ua) => !equal(ua, right))
      .map((ua) => endsIn(ua, suiteIn(ua) === undefined ? "" : `, for the TLS suite ${hex(copy(ua, 3))}`)),
  ];
}

/** The port of a Host header, and the default ports. */
export function portsOf(host = ""): string[] {
  return [...new Set([/:(\d{1,5})$/.exec(host)?.[1] ?? "80", "80", "443"])];
}

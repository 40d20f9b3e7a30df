// The passwords and NAF_Ids that may lie behind the response of an Authorization header.
import { fromBase64 } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { UA, makeNafId } from "../../gba/naf-id.js";
import { algorithmFor } from "../../crypto/credentials.js";
import { KEY_SCHEDULES, flipRes, ksExtNaf, ksIntNaf } from "../../crypto/gba.js";
import { type GbaRealm } from "../../wire/digest/gba.js";
import type { Parameters } from "../../wire/digest/header.js";
import { digestAlgorithm } from "../../wire/digest/response.js";
import type { Guess } from "../digest.js";
import { ksOf } from "../known.js";
import { fitChallenge, verifiesIf } from "../mac.js";
import { COMMON_SUITES, type NafIdGuess, nafIdGuesses, otherProtocols, portsOf } from "../naf-ids.js";
import { keyPasswords, uaPasswords, ubPasswords } from "../passwords.js";
import { randIn } from "./btid.js";
import { namesAkaV2 } from "./challenge.js";
import { type Clues, GIVE_KEYS } from "./explanation.js";
import { readNonce } from "./nonce.js";

export interface NamedGuess extends Guess {
  /** What the password is, or should have been. */
  readonly key: string;
  readonly nafId?: Uint8Array;
  readonly impi?: string;
}

/** The guesses in groups, of which a later one is made only if the earlier ones fail; or what is lacking. */
export type Search = Iterable<NamedGuess[]> | string;

const named = (key: string, guesses: Guess[]): NamedGuess[] => guesses.map((guess) => ({ ...guess, key }));
const range = (first: number, count: number): number[] => Array.from({ length: count }, (_, i) => first + i);
/** The blocks of IANA's registry that hold suites. A list of the suites themselves would go stale. */
const ALL_SUITES = [
  ...range(0, 256),
  ...range(0x1301, 7),
  ...range(0xc000, 256),
  ...range(0xcca8, 7),
  ...range(0xd001, 5),
];

async function onUb({ nonce = "", auts }: Parameters, clues: Clues): Promise<Search> {
  const carriesAuts = auts !== undefined;
  const key = carriesAuts ? "the empty password" : "RES";
  if (clues.res?.length) return [named(key, ubPasswords(clues.res, { auts: carriesAuts }))];
  const [challenge, subscriber] = [readNonce(nonce)?.challenge, await clues.subscriber()];
  if (!challenge || !subscriber) {
    if (carriesAuts) return [[{ key, password: "", mistakes: [] }]];
    return challenge
      ? `To check the response, give ${option("res")}, or ${GIVE_KEYS}`
      : "The nonce is not RAND and AUTN in base64.";
  }
  const fit = fitChallenge(subscriber.credentials, challenge, "the given");
  const { res } = fit?.outputs ?? algorithmFor(subscriber.credentials)(challenge.rand);
  const gbaU = fit ? fit.macHash !== undefined : subscriber.gba === "u";
  const guesses = ubPasswords(gbaU ? flipRes(res) : res, { gbaU, auts: carriesAuts });
  const misread = fit?.differences.length && !carriesAuts ? [verifiesIf(fit.differences)] : [];
  return [
    named(
      gbaU && !carriesAuts ? "RES with its last bit flipped (GBA_U)" : key,
      guesses.map((guess) => ({ ...guess, mistakes: [...misread, ...guess.mistakes] })),
    ),
  ];
}

/** Unless the user says which identifier the NAF expects, any valid one may be the right one. */
function* nafIdGroups(host: string, ua: Uint8Array | undefined): Generator<NafIdGuess[]> {
  const fqdn = host.replace(/:\d+$/, "");
  const ports = [...new Set([...portsOf(host), "8080", "8443"])];
  if (ua) {
    yield nafIdGuesses(makeNafId(fqdn, ua), ports, otherProtocols(COMMON_SUITES));
    yield nafIdGuesses(makeNafId(fqdn, ua), [], ALL_SUITES.map(UA.tls));
    return;
  }
  const nafIds = (suites: number[]): Uint8Array[] => otherProtocols(suites).map((id) => makeNafId(fqdn, id));
  const valid = (nafId: Uint8Array): NafIdGuess => ({ nafId, mistakes: [] });
  yield nafIds(COMMON_SUITES).map(valid);
  yield nafIds(COMMON_SUITES).flatMap((nafId) => nafIdGuesses(nafId, ports, []));
  yield nafIds(ALL_SUITES).map(valid);
}

async function onUa({ username = "" }: Parameters, { mode, fqdn }: GbaRealm, clues: Clues): Promise<Search> {
  const password = fromBase64(clues.password ?? "");
  const nafKey = clues.nafKey ?? (password?.length === 32 ? password : undefined);
  if (nafKey) return [named("the given key", keyPasswords(nafKey))];
  if (mode === "digest")
    return `The key of GBA_Digest depends on a TLS connection: give it with ${option("key")}.`;
  const subscriber = await clues.subscriber();
  const rand = clues.rand ?? randIn(username);
  if (!rand)
    return `The B-TID holds no RAND: give it with ${option("rand")}, or give the NAF's key with ${option("key")}.`;
  const ks = clues.ks ?? (subscriber && ksOf(algorithmFor(subscriber.credentials)(rand)));
  if (!ks) return `To check the response, give the NAF's key with ${option("key")}, or ${GIVE_KEYS}`;
  const impis = subscriber?.impis ?? (clues.impi === undefined ? [] : [clues.impi]);
  if (impis.length === 0)
    return `The NAF's key depends on the IMPI: give ${option("impi")} or ${option("imsi")}.`;

  const key = mode === "uicc" ? "Ks_int_NAF" : "Ks_(ext)_NAF";
  const schedule = KEY_SCHEDULES[subscriber?.gba === "u" ? subscriber.keySchedule : "published"];
  const guessesFor = ({ nafId, mistakes }: NafIdGuess): NamedGuess[] =>
    impis.flatMap((impi) => {
      const { ksExt, ksInt } = schedule({ ks, rand, impi });
      const keys = {
        ksExtNaf: ksExtNaf({ ks: ksExt, rand, impi }, nafId),
        ksIntNaf: ksIntNaf({ ks: ksInt, rand, impi }, nafId),
      };
      return uaPasswords(keys, mode, mistakes).map((guess) => ({ ...guess, key, nafId, impi }));
    });
  return (function* () {
    for (const group of nafIdGroups(clues.naf ?? fqdn, clues.ua)) yield group.flatMap(guessesFor);
  })();
}

export async function searchFor(
  parameters: Parameters,
  gba: GbaRealm | undefined,
  clues: Clues,
): Promise<Search> {
  const algorithm = digestAlgorithm(parameters.algorithm);
  if (namesAkaV2(parameters.algorithm))
    return "The algorithm is AKAv2 (RFC 4169), whose password is not RES, so the response is not checked.";
  if (!algorithm)
    return "The algorithm is not one of MD5, SHA-256 and SHA-512-256, so the response cannot be checked.";
  if (gba) return onUa(parameters, gba, clues);
  // Some clients leave the algorithm out on Ub.
  const looksLikeAka = clues.password === undefined && readNonce(parameters.nonce ?? "") !== undefined;
  if (algorithm.aka || clues.res || looksLikeAka) return onUb(parameters, clues);
  if (clues.password === undefined)
    return `This is plain Digest, not GBA. To check the response, give ${option("password")}.`;
  return [[{ key: "the given password", password: clues.password, mistakes: [] }]];
}

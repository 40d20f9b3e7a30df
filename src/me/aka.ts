// One authentication on any card, with the keys that a 4G or 5G handset derives from it.
import { decodeAuthenticateResult, encodeAuthenticate } from "../apdu/authenticate.js";
import type { CardLink } from "../apdu/card-link.js";
import { plmn as plmnCodec } from "../apdu/codecs/digits.js";
import type { Application } from "../apdu/services.js";
import { SW, describeStatus, isOk } from "../apdu/status.js";
import { unpaddedMnc } from "../apdu/suci/text.js";
import { copy } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { option } from "../core/option-names.js";
import { quote } from "../core/text.js";
import type { Trace } from "../core/trace.js";
import * as derive from "../crypto/5g-keys.js";
import { CardAccess, cardRefused } from "./card/access.js";
import { selectQuickly } from "./card/select.js";
import { WatchedLink } from "./card/watched-link.js";
import { ChallengeRejected, withDiagnosis } from "./ub/rejection.js";

export interface AkaOptions {
  readonly rand: Uint8Array;
  readonly autn: Uint8Array;
  /** As in `5G:mnc001.mcc001.3gppnetwork.org`, or its MCC and MNC as in `001-01`. It adds the 4G and 5G keys. */
  readonly servingNetwork?: string;
  /** The IMSI or the NAI. With a serving network, it adds K_AMF. */
  readonly supi?: string;
  /** "usim" by default. */
  readonly app?: Application;
  /** Presented once, and only after the card has denied access. */
  readonly pin?: string;
  /** Allows the try after which the card would be blocked. */
  readonly useLastPinTry?: boolean;
  readonly onWarning?: (text: string) => void;
  /** @internal */
  readonly trace?: Trace;
}

interface NetworkKeys {
  readonly servingNetwork: string;
  /** The MCC and MNC that K_ASME is bound to. */
  readonly plmn: string;
  readonly kAsme: Uint8Array;
  readonly resStar: Uint8Array;
  readonly hresStar: Uint8Array;
  readonly kAusf: Uint8Array;
  readonly kSeaf: Uint8Array;
  readonly kAmf?: Uint8Array;
}

interface CardAnswer {
  readonly res: Uint8Array;
  readonly ck: Uint8Array;
  readonly ik: Uint8Array;
  /** Only from a USIM that offers GSM access. */
  readonly kc?: Uint8Array;
}

/** AUTS comes in place of the keys when the card finds the SQN out of range. */
export type AkaResult = (CardAnswer & Partial<NetworkKeys>) | { readonly auts: Uint8Array };

type Network = Pick<NetworkKeys, "servingNetwork" | "plmn">;

const SQN_BYTES = 6;
/** TUAK's MAC may have 16 or 32 bytes. */
const AUTN_LENGTHS = [16, 24, 40];

/** The name goes into the keys letter for letter, so one that is nearly right is refused. */
function networkOf(text: string): Network {
  const short = /^(\d{3})-?(\d{2,3})$/.exec(text);
  if (short) {
    const [, mcc, mnc] = short;
    return {
      servingNetwork: `5G:mnc${mnc.padStart(3, "0")}.mcc${mcc}.3gppnetwork.org`,
      plmn: `${mcc}-${mnc}`,
    };
  }
  const name = /^5G:mnc(\d{3})\.mcc(\d{3})\.3gppnetwork\.org(:[\dA-Fa-f]{11})?$/.exec(text);
  if (name) return { servingNetwork: text, plmn: `${name[2]}-${unpaddedMnc(name[2], name[1])}` };
  throw new InputError("bad-identity", `${quote(text)} is not a serving network name`, {
    hint: "Write it as 5G:mnc001.mcc001.3gppnetwork.org, with three digits in each number, or as 001-01.",
  });
}

function supiOf(text: string, network: Network | undefined): string {
  if (!network)
    throw new InputError(
      "bad-usage",
      `${option("supi")} is for K_AMF, which needs ${option("servingNetwork")} too`,
    );
  // A core network's logs put the type before a SUPI, and the key derivation does not.
  const supi = text.replace(/^(imsi|nai|gli|gci)-/, "");
  if (/^(\d{6,15}|[^\s@]+@[^\s@]+)$/.test(supi)) return supi;
  throw new InputError("bad-identity", "the SUPI is neither an IMSI nor a NAI", {
    hint: "Give the IMSI's digits, or user@realm.",
  });
}

function networkKeys(
  answer: CardAnswer,
  { rand, autn }: AkaOptions,
  network: Network,
  supi?: string,
): NetworkKeys {
  const { servingNetwork, plmn } = network;
  const sqnXorAk = copy(autn, 0, SQN_BYTES);
  const resStar = derive.resStar(answer, servingNetwork, rand, answer.res);
  const kAusf = derive.kAusf(answer, servingNetwork, sqnXorAk);
  const kSeaf = derive.kSeaf(kAusf, servingNetwork);
  return {
    ...network,
    kAsme: derive.kAsme(answer, plmnCodec.write(plmn, "the serving network", 3), sqnXorAk),
    resStar,
    hresStar: derive.hresStar(rand, resStar),
    kAusf,
    kSeaf,
    kAmf: supi === undefined ? undefined : derive.kAmf(kSeaf, supi),
  };
}

function wrongMac({ rand, autn }: AkaOptions): ChallengeRejected {
  return new ChallengeRejected(
    "wrong-mac",
    `the card rejected the network's challenge (${describeStatus(SW.wrongMac)})`,
    {
      hint: "Card and HSS must agree on K, OPc and the algorithm. With the keys, `simstrap explain` finds the cause.",
      challenge: { rand, autn },
      tried: ["GBA_ME"],
      outsideGba: true,
    },
  );
}

/**
 * Runs AKA once on a card, which spends that SQN. When a software card rejects the challenge, the error's `hint`
 * names the cause.
 *
 * @example
 * const result = await runAka(card, { rand, autn, servingNetwork: "001-01" });
 * console.log("auts" in result ? result.auts : result.resStar);
 */
export async function runAka(link: CardLink, options: AkaOptions): Promise<AkaResult> {
  // All is checked first, since a card takes each challenge only once.
  const { rand, autn, app = "usim" } = options;
  if (rand.length !== 16) throw new InputError("bad-length", `RAND has 16 bytes, not ${rand.length}`);
  if (!AUTN_LENGTHS.includes(autn.length))
    throw new InputError("bad-length", `AUTN has 16 bytes, or 24 or 40 with TUAK, not ${autn.length}`);
  const network = options.servingNetwork === undefined ? undefined : networkOf(options.servingNetwork);
  const supi = options.supi === undefined ? undefined : supiOf(options.supi, network);

  const card = new CardAccess(new WatchedLink(link, options.trace), options);
  await selectQuickly(card, app);
  const { data, sw } = await card.send(encodeAuthenticate({ type: "aka", rand, autn }));
  if (sw === SW.wrongMac) throw withDiagnosis(wrongMac(options), link);
  if (!isOk(sw)) throw cardRefused("the network's challenge", sw);
  const result = decodeAuthenticateResult("aka", data);
  if (result.type === "sync-failure") return { auts: result.auts };

  const answer = { res: result.res, ck: result.ck, ik: result.ik, kc: result.kc };
  if (!network) return answer;
  // TS 33.501 6.1.3.2.0 step 7: the card does not check this bit, and the ME does.
  if (!(autn[SQN_BYTES] & 0x80))
    options.onWarning?.(
      "the separation bit of AMF is 0, so a 4G or 5G handset would reject this challenge. Set AMF to 8000 in the HSS.",
    );
  return { ...answer, ...networkKeys(answer, options, network, supi) };
}

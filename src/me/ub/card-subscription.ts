// How a card answers a BSF: GBA_U, GBA_ME and 2G GBA (TS 33.220 5.3.2, 4.5.2 and I.5.2).
import type { Application } from "../../apdu/services.js";
import { SW, describeStatus } from "../../apdu/status.js";
import { concat } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import type { GbaMode } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { gba2gKeys } from "../../crypto/gba-2g.js";
import { type AkaChallenge, decodeAkaNonce, isGsmChallenge } from "../../wire/digest/gba.js";
import { type CardAccess, cardRefused } from "../card/access.js";
import { CardApplication } from "../card/application.js";
import { chooseApplication } from "../card/discovery.js";
import type { DigestChallenge } from "../http/digest.js";
import { misencodedNonce } from "./nonce-faults.js";
import { ChallengeRejected } from "./rejection.js";
import type { Agreed, ChallengeAnswer, Subscription } from "./subscription.js";

export type ModeChoice = "auto" | "u" | "me" | "2g";

const MODES: Record<ModeChoice, readonly GbaMode[]> = {
  auto: ["GBA_U", "GBA_ME"],
  u: ["GBA_U"],
  me: ["GBA_ME"],
  "2g": ["2G_GBA"],
};

/** Cards say in several ways that they have no GBA context. */
const NO_GBA_CONTEXT: readonly number[] = [SW.conditionsNotMet, SW.contextNotSupported, SW.wrongP1P2];

const accepted = (res: Uint8Array, agreed: Agreed): ChallengeAnswer => ({
  password: () => res,
  agreed: () => agreed,
});

/** Selects the application that suits the user's choices. */
export async function selectSubscription(
  card: CardAccess,
  iccid: string,
  choices: { mode?: ModeChoice; app?: Application; appName?: string },
  warn: (text: string) => void,
): Promise<CardSubscription> {
  const { mode = "auto", app = mode === "2g" ? "usim" : undefined, appName } = choices;
  const profile = await chooseApplication(card, {
    app,
    appName,
    wantsGbaU: mode === "auto" || mode === "u",
    warn,
  });
  return new CardSubscription(new CardApplication(card, iccid, profile), mode, warn);
}

export class CardSubscription implements Subscription {
  readonly impi: string;
  readonly bsfAddress: string;
  readonly realm: string;
  readonly modes: readonly GbaMode[];

  constructor(
    readonly card: CardApplication,
    private readonly choice: ModeChoice,
    private readonly warn: (text: string) => void,
  ) {
    const { impi, bsfAddress, offersGbaU, type } = card.profile;
    if (choice === "u" && !offersGbaU) {
      throw new RefusedError("no-gba-u", `the ${type.toUpperCase()}'s service table has GBA switched off`, {
        hint: `GBA_ME needs nothing of the card but AKA: use ${option("mode", "auto")} or ${option("mode", "me")}.`,
      });
    }
    this.impi = impi;
    this.bsfAddress = this.realm = bsfAddress;
    this.modes = MODES[choice];
  }

  answer({ nonce, realm }: DigestChallenge, bsf: URL): Promise<ChallengeAnswer> {
    const misencoded = misencodedNonce(nonce);
    if (misencoded) {
      throw new RefusedError("bad-challenge", `the BSF's nonce is ${misencoded.fault}`, {
        hint: "The fault is the server's: its nonce must be the bytes of RAND and AUTN in base64 (RFC 3310 3.2). The card got no challenge.",
      });
    }
    const challenge = decodeAkaNonce(nonce);
    if (!challenge)
      throw new RefusedError(
        "bad-challenge",
        `the BSF's nonce ${quote(nonce)} is not RAND and AUTN in base64`,
      );
    if (isGsmChallenge(challenge) !== (this.choice === "2g")) {
      const offered = isGsmChallenge(challenge)
        ? "2G GBA, which a USIM or an ISIM must not use"
        : "AKA, and not 2G GBA";
      throw new RefusedError("wrong-mode", `the BSF's challenge is for ${offered}`, {
        hint: `${option("mode", "2g")} is for testing a server whose HSS takes this card for a SIM.`,
      });
    }
    if (this.choice !== "2g") return this.#aka(challenge);
    // TS 24.109 H.2: the realm is the name in the BSF's certificate, which TLS has matched to the URL.
    if (realm.toLowerCase() !== bsf.hostname) {
      throw new RefusedError(
        "realm-mismatch",
        `the BSF's realm ${quote(realm)} is not its name, ${bsf.hostname}`,
      );
    }
    return this.#gsm(challenge);
  }

  async #aka(challenge: AkaChallenge): Promise<ChallengeAnswer> {
    const { rand, autn } = challenge;
    const { offersGbaU } = this.card.profile;
    const triesGbaU = offersGbaU && this.choice !== "me";
    if (triesGbaU) {
      const result = await this.card.authenticate({ type: "gba-bootstrap", rand, autn });
      if (typeof result !== "number") {
        return "auts" in result ? result : accepted(result.res, { mode: "GBA_U", rand, ks: result.ksExt });
      }
      const mayFallBack =
        this.choice === "auto" && (result === SW.wrongMac || NO_GBA_CONTEXT.includes(result));
      if (!mayFallBack) throw this.#rejection(result, challenge, ["GBA_U"]);
    }
    const result = await this.card.authenticate({ type: "aka", rand, autn });
    if (typeof result === "number")
      throw this.#rejection(result, challenge, triesGbaU ? this.modes : ["GBA_ME"]);
    if ("auts" in result) return result;
    if (this.choice === "auto") {
      const cause = offersGbaU
        ? "the card took the challenge only without GBA_U"
        : "the card has GBA switched off";
      this.warn(`${cause}, so this is GBA_ME: Ks is in the ME, and there is no Ks_int_NAF`);
    }
    return accepted(result.res, {
      mode: "GBA_ME",
      rand,
      ks: concat(result.ck, result.ik),
      fellBack: triesGbaU,
    });
  }

  async #gsm({ rand, serverData: ksInput }: AkaChallenge): Promise<ChallengeAnswer> {
    if (ksInput?.length !== 16)
      throw new RefusedError("bad-challenge", "the BSF's nonce has no Ks-input of 16 bytes");
    const result = await this.card.authenticate({ type: "gsm", rand });
    if (typeof result === "number") throw cardRefused("the GSM context", result);
    const { res, ks } = gba2gKeys({ rand, ...result }, ksInput);
    return accepted(res, { mode: "2G_GBA", rand, ks });
  }

  #rejection(sw: number, challenge: AkaChallenge, tried: readonly GbaMode[]): RefusedError {
    if (sw !== SW.wrongMac) return cardRefused("the network's challenge", sw);
    return new ChallengeRejected(
      "wrong-mac",
      `the card rejected the network's challenge (${describeStatus(sw)})`,
      {
        hint: `Card and HSS must agree on K, OPc, the algorithm and the mode. The challenge was tried as ${tried.join(" and as ")}.`,
        challenge,
        tried,
      },
    );
  }
}

// What the terminal asks of the card, TS 33.110 annex B.
import { exchangeChained } from "../../apdu/chaining.js";
import { EF_GBABP, EF_GBANL, EF_NAFKCA } from "../../apdu/catalogue/usim/gba.js";
import {
  type LocalKeyDialect,
  type LocalKeyRequest,
  decodeLocalKeyResult,
  encodeLocalKeyRequest,
} from "../../apdu/local-key.js";
import { SERVICES } from "../../apdu/services.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { equal, hex } from "../../core/bytes.js";
import { parseTime } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import { option, traceHint } from "../../core/option-names.js";
import {
  type LocalKeyId,
  type LocalKeyParameters,
  localKeyRequestMac,
  localKeyResponseMac,
} from "../../crypto/local-key.js";
import { cardRefused } from "../card/access.js";
import type { CardApplication } from "../card/application.js";

export function needsGbaU(cause: string, hint: string): RefusedError {
  return new RefusedError("no-gba-u", `Ks_local needs GBA_U, but ${cause}`, { hint });
}

export class LocalKeyCard {
  /** Those that the card may speak. It answers another with 9864, and changes nothing. */
  #dialects: readonly LocalKeyDialect[];

  /** Refuses an application that does not offer local keys. */
  constructor(
    readonly application: CardApplication,
    dialect?: LocalKeyDialect,
  ) {
    this.#dialects = dialect ? [dialect] : ["standard", "vendor"];
    const { type, offersGbaU, offersLocalKeys } = application.profile;
    const off = (name: string, service: number): string =>
      `the ${type.toUpperCase()}'s service table has ${name} (service ${service}) switched off`;
    const hint = `\`simstrap card info\` shows what each application offers, and ${option("app")} picks one.`;
    if (!offersGbaU) throw needsGbaU(off("GBA", SERVICES[type].gba), hint);
    if (!offersLocalKeys)
      throw new RefusedError("no-local-keys", off("local keys", SERVICES[type].localKeys), { hint });
  }

  keyCenterNames(): Promise<string[]> {
    const { access, profile } = this.application;
    return access.readRecords(profile.type, EF_NAFKCA);
  }

  /** 4.5.2 step 1: the bootstrap that the card holds, whichever device ran it. */
  async bootstrap(): Promise<{ btid: string; expires?: number } | undefined> {
    const { access, profile } = this.application;
    const { btid, lifetime = "" } = (await access.read(profile.type, EF_GBABP)) ?? {};
    return btid ? { btid, expires: parseTime(lifetime) } : undefined;
  }

  /** Steps 2 and 3: has the card derive this B-TID's Ks_int_NAF, unless it has it. False when it has lost its Ks. */
  async prepare(nafId: Uint8Array, btid: string): Promise<boolean> {
    const { access, profile } = this.application;
    const records = await access.readRecords(profile.type, EF_GBANL);
    if (records.some((record) => record.btid === btid && record.nafId === hex(nafId))) return true;
    return (await this.application.deriveNafKeys(nafId)) !== undefined;
  }

  /** B.2. With no `keyId`, whether the card holds any valid Ks_local. */
  async holds(keyId?: LocalKeyId): Promise<boolean> {
    const result = await this.#send({ type: "check", keyId });
    if (typeof result !== "number") return true;
    if (result === SW.dataNotFound) return false;
    throw cardRefused("the key availability check", result);
  }

  /** Steps 11 to 13. It resolves only when the card has proved that it holds the same key. */
  async derive(ksLocal: Uint8Array, parameters: LocalKeyParameters): Promise<void> {
    const { counterLimit } = parameters;
    const mac = localKeyRequestMac(ksLocal, parameters);
    const result = await this.#send({ type: "derive", keyId: parameters, counterLimit, mac });
    if (typeof result === "number") throw derivationRefused(result);
    if (result.mac && equal(result.mac, localKeyResponseMac(ksLocal))) return;
    throw new RefusedError(
      "local-key-unconfirmed",
      `the card's answer to the key derivation has ${result.mac ? "a wrong" : "no"} MAC, so the key is not kept`,
      { hint: "Something between the terminal and the card may have changed the answer." },
    );
  }

  async #send(request: LocalKeyRequest): Promise<{ readonly mac?: Uint8Array } | number> {
    const { access } = this.application;
    await access.returnToApplication();
    for (const dialect of this.#dialects) {
      const { data, sw } = await exchangeChained(access.link, encodeLocalKeyRequest(request, dialect));
      if (sw === SW.contextNotSupported) continue;
      this.#dialects = [dialect];
      return isOk(sw) ? decodeLocalKeyResult(data) : sw;
    }
    throw new RefusedError(
      "local-key-dialect",
      `the card takes no local key command in the ${this.#dialects.join(" or the ")} dialect (${describeStatus(SW.contextNotSupported)})`,
      {
        hint:
          this.#dialects.length > 1
            ? "Its service table may offer more than it can do."
            : `Leave out ${option("dialect")}, and both are tried.`,
      },
    );
  }
}

/** TS 31.102 7.1.1.11 */
function derivationRefused(sw: number): RefusedError {
  const status = describeStatus(sw);
  if (sw === SW.wrongMac) {
    return new RefusedError("local-key-mismatch", `the card derived another Ks_local (${status})`, {
      hint: `Card and Key Center must agree on the NAF_ID (${option("naf")} and ${option("uaProtocol")}), the ICCID and the key schedule.`,
    });
  }
  if (sw === SW.conditionsNotMet) {
    return new RefusedError("local-key-not-allowed", `the card does not allow this key (${status})`, {
      hint: "Its local policy may limit the Terminal_ID and the pair of applications.",
    });
  }
  if (sw !== SW.dataNotFound) return cardRefused("to derive Ks_local", sw);
  return new RefusedError("no-ks-int-naf", `the card has no Ks_int_NAF for the Key Center (${status})`, {
    hint: traceHint("the APDUs"),
  });
}

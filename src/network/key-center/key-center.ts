// The NAF Key Center, TS 33.110 4.5.2 steps 6 to 9.
import type { Clock } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import { ksLocal } from "../../crypto/local-key.js";
import { badXml } from "../../wire/xml/document.js";
import type { KeyRequest, KeyResponse } from "../../wire/xml/key-center.js";
import { NafKeys } from "../naf/keys.js";
import type { Zn } from "../zn.js";
import { type KeyCenterPolicy, type TrustedTerminal, checkRules, checkTerminal } from "./policy.js";

export interface KeyCenterOptions extends KeyCenterPolicy {
  readonly nafId: Uint8Array;
  readonly serviceId: number;
  /** Refuse a subscriber who has no USS for the service. */
  readonly requireUss: boolean;
  readonly counterLimit: Uint8Array;
  readonly lifetimeSeconds: number;
  /** Looks up the ICCID, for a request that states none. */
  readonly iccidOf: (impi: string) => Uint8Array | undefined;
}

export class KeyCenter {
  readonly #keys: NafKeys;

  constructor(
    private readonly options: KeyCenterOptions,
    zn: Zn,
    private readonly clock: Clock,
  ) {
    this.#keys = new NafKeys(zn, { modes: ["uicc"], serviceId: options.serviceId, allow2g: false }, clock);
  }

  /** Rejects with a RefusedError if the policy forbids the request. Errors from Zn pass through. */
  async grant(terminal: TrustedTerminal, request: KeyRequest): Promise<KeyResponse> {
    const { options } = this;
    const { nafId, serviceId, counterLimit } = options;
    const { btid } = request;
    checkTerminal(options, terminal, request.terminalId);
    // A false ICCID cannot bypass a rule: it goes into the KDF, so the card would derive a different key.
    if (request.iccid) checkRules(options, { ...request, iccid: request.iccid });

    const { key, identity } = await this.#keys.select(btid, nafId, "uicc");
    if (options.requireUss && !identity.uss)
      throw new RefusedError("no-uss", `the subscriber has no USS for service ${serviceId}`);
    const iccid = request.iccid ?? (identity.impi === undefined ? undefined : options.iccidOf(identity.impi));
    if (!iccid) throw badXml("the key request", "has no ICCID attribute, and the subscriber's is not known");
    if (!request.iccid) checkRules(options, { ...request, iccid });

    const seconds = Math.min(options.lifetimeSeconds, Math.floor((identity.expires - this.clock()) / 1000));
    if (seconds < 1) throw new RefusedError("unknown-btid", "the key is about to expire");
    const parameters = { ...request, iccid, counterLimit };
    return { btid, ksLocal: ksLocal(key, btid, parameters), lifetime: { seconds }, counterLimit };
  }
}

import { EMPTY } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { type Guss, SERVICE, type Uss } from "../../gba/guss.js";
import { domainOf, impiFromImsi } from "../../gba/identities.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { quote } from "../../core/text.js";
import { type AuthenticationVector, makeVector, openAuts } from "../../crypto/aka.js";
import { gsmAnswer } from "../../crypto/gsm.js";
import type { NetworkContext } from "../context.js";
import type { DigestCredentials, Zh, ZhAnswer, ZhRequest } from "../zh.js";
import { KeptAlgorithms } from "./algorithms.js";
import type { Directory } from "./directory.js";
import { lastSqn, nextSqn, resynchronisedSqn } from "./sequence.js";

/** What an operator sets for one subscriber, beyond its keys. */
export interface Profile {
  /** Replaces the default, which opens every service. */
  readonly ussList?: readonly Uss[];
  readonly lifetimeSeconds?: number;
  /** Treat the card as a SIM: hand out triplets, for 2G GBA. */
  readonly sim?: boolean;
}

export interface HssOptions {
  readonly directory: Directory;
  /** By IMSI; for a user of GBA_Digest, by IMPI. */
  readonly profiles?: ReadonlyMap<string, Profile>;
  /** By IMPI. */
  readonly digestUsers?: ReadonlyMap<string, DigestCredentials>;
}

/** The flags of the PKI portal's USS: certificates for authentication, and for signing. */
const PKI_FLAGS = [1, 2];

/** The ISIM's IMPI, whichever application a subscriber uses. */
export function mainImpi({ impi, imsi, mncLength }: Subscriber): string {
  return impi ?? impiFromImsi(imsi, mncLength);
}

/** The public identities that a subscriber's MSISDN gives (TS 23.003 13.4). */
export function numberIdentities(subscriber: Subscriber): string[] {
  const { msisdn } = subscriber;
  return msisdn ? [`sip:+${msisdn}@${domainOf(mainImpi(subscriber))}`, `tel:+${msisdn}`] : [];
}

/**
 * Every service, under the public identity that goes with `impi` (TS 23.003 13.4B). Only the service of plain NAFs
 * also gets `numbers`, so that they stay out of certificates and of what the proxy asserts.
 */
export function everyService(impi: string, numbers: readonly string[] = []): Uss[] {
  const uids = [`sip:${impi}`];
  return Object.values(SERVICE).map((id) => ({
    id,
    type: id,
    uids: id === SERVICE.unspecific ? [...uids, ...numbers] : uids,
    flags: id === SERVICE.pkiPortal ? PKI_FLAGS : [],
  }));
}

export class Hss implements Zh {
  readonly #options: HssOptions;
  readonly #context: NetworkContext;
  readonly #algorithms = new KeptAlgorithms();
  /** Settings change only at a restart. Zh carries whole seconds, so two runs must not get the same second. */
  readonly #gussTimestamp: number;

  constructor(options: HssOptions, context: NetworkContext) {
    this.#options = options;
    this.#context = context;
    this.#gussTimestamp = Math.floor(context.clock() / 1000) * 1000;
  }

  async fetchVector({ impi, resync, gussTimestamp }: ZhRequest): Promise<ZhAnswer> {
    const { directory, profiles, digestUsers } = this.#options;
    // AKA takes priority over GBA_Digest.
    const subscriber = directory.byImpi(impi);
    const digest = subscriber ? undefined : digestUsers?.get(impi);
    if (!subscriber && !digest)
      throw new RefusedError("unknown-user", `the HSS does not know ${quote(impi)}`);

    const profile = profiles?.get(subscriber?.imsi ?? impi) ?? {};
    const guss = gussTimestamp === this.#gussTimestamp ? "unchanged" : this.#guss(impi, subscriber, profile);
    if (!subscriber) return { digest, macHash: "sha1", guss };
    const vector = profile.sim ? this.#triplet(subscriber) : await this.#vector(subscriber, impi, resync);
    return { vector, macHash: subscriber.macHash, guss };
  }

  #guss(impi: string, subscriber: Subscriber | undefined, profile: Profile): Guss {
    return {
      impi,
      uiccType: subscriber?.gba === "u" ? "GBA_U" : "GBA",
      keySchedule: subscriber?.keySchedule,
      lifetimeSeconds: profile.lifetimeSeconds,
      timestamp: this.#gussTimestamp,
      ussList:
        profile.ussList ??
        (subscriber ? everyService(mainImpi(subscriber), numberIdentities(subscriber)) : everyService(impi)),
    };
  }

  async #vector(
    subscriber: Subscriber,
    impi: string,
    resync: ZhRequest["resync"],
  ): Promise<AuthenticationVector> {
    const { store, random } = this.#context;
    const algorithm = this.#algorithms.for(subscriber.credentials);
    const sqnMs = resync && openAuts(algorithm(resync.rand), resync.auts);
    if (resync && sqnMs === undefined) {
      throw new RefusedError("bad-auts", `the AUTS for IMSI ${subscriber.imsi} has a wrong MAC-S`);
    }
    const sqn = await (sqnMs === undefined
      ? nextSqn(store, subscriber)
      : this.#resynchronise(subscriber, impi, sqnMs));
    return makeVector(algorithm, random(16), sqn, subscriber.amf);
  }

  async #resynchronise(subscriber: Subscriber, impi: string, sqnMs: number): Promise<number> {
    const { store, trace } = this.#context;
    const last = await lastSqn(store, subscriber);
    const next = await resynchronisedSqn(store, subscriber, sqnMs);
    const reason = `the card's SQN is ${sqnMs} and the HSS's was ${last}, so the HSS goes on with ${next}`;
    trace?.({
      type: "outcome",
      party: "HSS",
      operation: "sqn",
      result: "out-of-step",
      subject: impi,
      reason,
    });
    return next;
  }

  /** RAND, SRES and Kc in the places of RAND, XRES and CK, marked by an AUTN of zeros. */
  #triplet({ credentials }: Subscriber): AuthenticationVector {
    const rand = this.#context.random(16);
    const { sres, kc } = gsmAnswer(credentials, rand);
    return { rand, autn: new Uint8Array(16), xres: sres, ck: kc, ik: EMPTY };
  }
}

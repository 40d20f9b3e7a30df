// The suite acts as the NAF Key Center and the terminal, TS 33.110 4.5.2.
import { exchangeChained } from "../../apdu/chaining.js";
import {
  type LocalKeyDialect,
  type LocalKeyRequest,
  decodeLocalKeyResult,
  encodeLocalKeyRequest,
} from "../../apdu/local-key.js";
import type { Response } from "../../apdu/response.js";
import { SW, isOk } from "../../apdu/status.js";
import { option } from "../../core/option-names.js";
import { iccidBytes } from "../../gba/identities.js";
import {
  LOCAL_KEY_FIELD_BYTES,
  type LocalKeyId,
  encodeCounterLimit,
  ksLocal,
  localKeyRequestMac,
} from "../../crypto/local-key.js";
import { skip } from "../case.js";
import { type NafKeys, bootstrap, deriveNafKeys, newNafId } from "./network.js";
import { type TestedCard, checkStatus } from "./tested-card.js";

const COUNTER_LIMIT = encodeCounterLimit({ masterSas: 1, connectionSas: 2, transactions: 3 });

export interface Grant extends Extract<LocalKeyRequest, { type: "derive" }> {
  readonly key: Uint8Array;
}

export function newKeyId(card: TestedCard, nafId = newNafId(card)): LocalKeyId {
  return { nafId, ...card.users, randx: card.random(LOCAL_KEY_FIELD_BYTES.randx) };
}

/** Chooses the vendor's coding only if the card refuses the standard one and accepts the vendor's. */
export async function dialectOf(card: TestedCard): Promise<LocalKeyDialect> {
  const answer = async (dialect: LocalKeyDialect): Promise<number> => {
    const request = encodeLocalKeyRequest({ type: "check", keyId: newKeyId(card) }, dialect);
    return (await exchangeChained(card.access.link, request)).sw;
  };
  const isVendor = async (): Promise<boolean> =>
    (await answer("standard")) === SW.contextNotSupported && (await answer("vendor")) === SW.dataNotFound;
  return (card.learned.dialect ??= (await isVendor()) ? "vendor" : "standard");
}

export async function sendLocalKey(card: TestedCard, request: LocalKeyRequest): Promise<Response> {
  return exchangeChained(card.access.link, encodeLocalKeyRequest(request, await dialectOf(card)));
}

/** A bootstrap, and the keys of a new Key Center. */
export async function newKeyCenter(card: TestedCard): Promise<NafKeys> {
  return deriveNafKeys(card, await bootstrap(card));
}

/** A new Ks_local, with the request that has the card derive it. */
export function grant(card: TestedCard, center: NafKeys, changes: Partial<LocalKeyId> = {}): Grant {
  const keyId = { ...newKeyId(card, center.nafId), ...changes };
  const parameters = { ...keyId, iccid: iccidBytes(card.iccid), counterLimit: COUNTER_LIMIT };
  const key = ksLocal(center.ksIntNaf, center.btid, parameters);
  return {
    type: "derive",
    keyId,
    counterLimit: COUNTER_LIMIT,
    mac: localKeyRequestMac(key, parameters),
    key,
  };
}

/** Skips the case if the card's policy forbids the suite's terminal, which the standard allows. */
export function unlessForbidden(response: Response): Response {
  if (response.sw !== SW.conditionsNotMet) return response;
  skip(
    `the card's policy forbids this key: see ${option("terminalId")}, ${option("terminalApp")} and ${option("uiccApp")}`,
  );
}

/** Has the card derive the key, and returns its response's data. */
export async function establish(card: TestedCard, granted: Grant): Promise<Uint8Array> {
  const response = unlessForbidden(await sendLocalKey(card, granted));
  checkStatus("the key derivation", response, SW.ok);
  return response.data;
}

export async function holds(card: TestedCard, keyId: LocalKeyId): Promise<boolean> {
  const response = await sendLocalKey(card, { type: "check", keyId });
  checkStatus("the availability check", response, SW.ok, SW.dataNotFound);
  if (isOk(response.sw)) decodeLocalKeyResult(response.data);
  return isOk(response.sw);
}

// The card's store of Ks_local, TS 31.102 7.1.1.11 and 7.1.1.12, and TS 33.110 annex B.
import { EF_ICCID } from "../apdu/catalogue/card-identity.js";
import { type LocalKeyRequest, decodeLocalKeyRequest, encodeLocalKeyResult } from "../apdu/local-key.js";
import { APPLICATIONS, type Application } from "../apdu/services.js";
import { SW } from "../apdu/status.js";
import { copy, equal, fromHex, utf8 } from "../core/bytes.js";
import { iccidBytes } from "../gba/identities.js";
import {
  LOCAL_KEY_FIELD_BYTES,
  type LocalKeyId,
  decodeCounterLimit,
  ksLocal,
  localKeyRequestMac,
  localKeyResponseMac,
  sameLocalKeyId,
  shortMac,
} from "../crypto/local-key.js";
import { storedBytes } from "./files/content.js";
import { knownFile } from "./files/known-files.js";
import { findNafKey, useNafKey } from "./gba.js";
import type { LocalKeyPolicy } from "./options.js";
import { type CardState, type LocalKey, type SpentKey, change, hasHabit } from "./state.js";

export function iccidOf(state: CardState): Uint8Array {
  const file = knownFile(state, "mf", EF_ICCID);
  return file
    ? copy(storedBytes(state, file), 0, LOCAL_KEY_FIELD_BYTES.iccid)
    : iccidBytes(state.profile.iccid);
}

function allows({ terminalIds, applications }: LocalKeyPolicy, keyId: LocalKeyId): boolean {
  const terminal = terminalIds?.some((id) => equal(id, keyId.terminalId));
  const pair = applications?.some(
    ({ terminalAppId, uiccAppId }) =>
      equal(terminalAppId, keyId.terminalAppId) && equal(uiccAppId, keyId.uiccAppId),
  );
  return terminal !== false && pair !== false;
}

/** B.1: the key goes to the front of the list, and the last one falls off a list that is full. */
function putFirst(state: CardState, key: LocalKey): void {
  const others = state.localKeys.filter((other) => !sameLocalKeyId(other, key));
  change(state, "localKeys", [key, ...others].slice(0, state.profile.localKeySlots));
}

/** Gives the response MAC, or the status word of a refusal. */
function derive(
  state: CardState,
  application: Application,
  { keyId, counterLimit, mac }: LocalKeyRequest & { type: "derive" },
): Uint8Array | number {
  const nafKey = findNafKey(state, application, keyId.nafId);
  // A key that was derived before the ME wrote a B-TID cannot give the Key Center's Ks_local.
  if (!nafKey?.btid) return SW.dataNotFound;
  if (!allows(state.profile.localKeyPolicy, keyId)) return SW.conditionsNotMet;
  const parameters = { ...keyId, iccid: iccidOf(state), counterLimit };
  const key = ksLocal(fromHex(nafKey.ksIntNaf), nafKey.btid, parameters);
  if (!equal(localKeyRequestMac(key, parameters), mac)) return SW.wrongMac;
  useNafKey(state, application, nafKey);
  putFirst(state, { ...keyId, ksLocal: key, counterLimit, rand: nafKey.rand });
  return localKeyResponseMac(key);
}

const fingerprintOf = (key: LocalKey): Uint8Array => shortMac(key.ksLocal, utf8("fingerprint"));

function spentBy(state: CardState, key: LocalKey): SpentKey | undefined {
  const fingerprint = fingerprintOf(key);
  return state.spentKeys.find((spent) => equal(spent.fingerprint, fingerprint));
}

/** A key stops being valid when its last Master SA is spent. */
function isValid(state: CardState, key: LocalKey): boolean {
  const spent = spentBy(state, key);
  return !spent || spent.masterSas < decodeCounterLimit(key.counterLimit).masterSas;
}

/** Answers the joined blocks of a Key Derivation or a Key Availability Check. */
export function establishLocalKey(
  state: CardState,
  application: Application,
  data: Uint8Array,
): Uint8Array | number {
  const request = decodeLocalKeyRequest(data);
  if ((request.dialect === "vendor") !== hasHabit(state, "vendor-local-keys")) return SW.contextNotSupported;
  if (request.type === "derive") {
    const mac = derive(state, application, request);
    return typeof mac === "number" ? mac : encodeLocalKeyResult(mac, request.dialect);
  }
  const { keyId } = request;
  const held = state.localKeys.some((key) => (!keyId || sameLocalKeyId(key, keyId)) && isValid(state, key));
  return held ? encodeLocalKeyResult(undefined, request.dialect) : SW.dataNotFound;
}

/** The entries whose keys the card holds, or could derive again from a Ks or a Ks_int_NAF that it holds. */
function stillNeeded(state: CardState): SpentKey[] {
  const held = state.localKeys.map(fingerprintOf);
  return state.spentKeys.filter(
    ({ fingerprint, nafId, rand }) =>
      held.some((each) => equal(each, fingerprint)) ||
      APPLICATIONS.some((application) =>
        [state[application].bootstrap, findNafKey(state, application, nafId)].some(
          (source) => source?.rand === rand,
        ),
      ),
  );
}

/** Counts a Master SA against a key, which is a use of it. It gives a status word if the card must refuse. */
export function spendMasterSa(state: CardState, key: LocalKey): number | undefined {
  const spent = spentBy(state, key);
  const masterSas = (spent?.masterSas ?? 0) + 1;
  if (masterSas > decodeCounterLimit(key.counterLimit).masterSas) return SW.associationExpired;
  const others = stillNeeded(state).filter((entry) => entry !== spent);
  if (!spent && others.length >= state.profile.spentKeySlots) return SW.noMemory;
  change(state, "spentKeys", [
    ...others,
    { fingerprint: fingerprintOf(key), masterSas, nafId: key.nafId, rand: key.rand },
  ]);
  putFirst(state, key);
  return undefined;
}

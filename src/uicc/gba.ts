// GBA_U on the card, TS 31.102 7.1.1.4 and 7.1.1.5.
import { EF_AD, EF_GBABP, EF_GBANL, EF_IMPI, EF_IMSI } from "../apdu/files.js";
import type { Application } from "../apdu/services.js";
import { SW } from "../apdu/status.js";
import { encodeLvs } from "../apdu/tlv.js";
import { concat, fromHex, hex } from "../core/bytes.js";
import { impiFromImsi } from "../gba/identities.js";
import { KEY_SCHEDULES, type MasterKeys, flipRes, ksExtNaf, ksIntNaf, maskAutn } from "../crypto/gba.js";
import { type Answer, refuseChallenge, runAlgorithm } from "./aka.js";
import { impiOf } from "./default-files.js";
import { contentOf, isWritten, readValue, writeBytes } from "./file-system.js";
import { type CardState, type NafKey, change, hasHabit } from "./state.js";

function ownImpi(state: CardState, application: Application): string | undefined {
  if (application === "isim") {
    const isDefault = !isWritten(state, application, EF_IMPI) && !hasHabit(state, "blank-impi");
    return isDefault ? impiOf(state.profile) : readValue(state, application, EF_IMPI);
  }
  const imsi = readValue(state, application, EF_IMSI);
  return imsi && impiFromImsi(imsi, readValue(state, application, EF_AD)?.mncLength);
}

function masterKeys(
  state: CardState,
  application: Application,
  ks: Uint8Array,
  rand: Uint8Array,
): MasterKeys {
  const { keySchedule } = state.profile;
  // The published schedule does not use the IMPI, and reading it takes as long as the rest of a bootstrap.
  const impi = keySchedule === "published" ? "" : (ownImpi(state, application) ?? "");
  return KEY_SCHEDULES[keySchedule]({ ks, rand, impi });
}

export function bootstrap(
  state: CardState,
  application: Application,
  rand: Uint8Array,
  autnStar: Uint8Array,
): Answer {
  const outputs = runAlgorithm(state, rand);
  const refusal = refuseChallenge(state, outputs, maskAutn(autnStar, outputs.ik, state.profile.macHash));
  if (refusal) return refusal;
  const ks = concat(outputs.ck, outputs.ik);
  change(state, application, {
    bootstrap: { ks: hex(ks), rand: hex(rand) },
    nafKeys: state[application].nafKeys,
  });
  // The old B-TID and lifetime go with the old Ks, so that no key is ever filed under another's B-TID.
  writeBytes(state, application, EF_GBABP, encodeLvs([rand]));
  const { ksExt, shared } = masterKeys(state, application, ks, rand);
  return { type: "gba-bootstrap", res: flipRes(outputs.res), ksExt: shared ? ksExt : undefined };
}

/** TS 33.220 4.4.11: Ks goes when the application is terminated, and the NAF keys stay. */
export function deleteKs(state: CardState, application: Application): void {
  if (state[application].bootstrap)
    change(state, application, { ...state[application], bootstrap: undefined });
}

export function findNafKey(
  state: CardState,
  application: Application,
  nafId: Uint8Array,
): NafKey | undefined {
  const wanted = hex(nafId);
  return state[application].nafKeys.find((key) => key.nafId === wanted);
}

/** Puts a key at the front of the list, in place of the one that had its record. */
export function useNafKey(state: CardState, application: Application, key: NafKey): void {
  const others = state[application].nafKeys.filter(({ record }) => record !== key.record);
  change(state, application, { bootstrap: state[application].bootstrap, nafKeys: [key].concat(others) });
}

/** A record with no key, and an empty one if possible. Failing that, the least recently used. */
function recordForNewKey(state: CardState, application: Application): number {
  const { nafKeys } = state[application];
  const { records } = contentOf(state, application, EF_GBANL);
  const free = records.map((_, i) => i + 1).filter((record) => !nafKeys.some((key) => key.record === record));
  return (
    free.find((record) => records[record - 1].length === 0) ??
    free.at(0) ??
    nafKeys[nafKeys.length - 1].record
  );
}

export function deriveNafKeys(
  state: CardState,
  application: Application,
  nafId: Uint8Array,
  givenImpi: string | undefined,
): Answer {
  if ((application === "usim") !== Boolean(givenImpi)) return SW.wrongLength;
  const current = state[application].bootstrap;
  const impi = givenImpi || ownImpi(state, application);
  if (!current || !impi) return SW.conditionsNotMet;
  const btid = readValue(state, application, EF_GBABP)?.btid ?? "";
  if (EF_GBANL.codec.encode({ nafId, btid }).length > contentOf(state, application, EF_GBANL).recordLength) {
    return SW.noKeyMemory;
  }
  const rand = fromHex(current.rand);
  const { ksExt, ksInt } = masterKeys(state, application, fromHex(current.ks), rand);
  const earlier = findNafKey(state, application, nafId);
  const record = earlier?.record ?? recordForNewKey(state, application);
  const key = hex(ksIntNaf({ ks: ksInt, rand, impi }, nafId));
  useNafKey(state, application, {
    record,
    nafId: earlier?.nafId ?? hex(nafId),
    btid,
    rand: current.rand,
    ksIntNaf: key,
  });
  return { type: "gba-naf", ksExtNaf: ksExtNaf({ ks: ksExt, rand, impi }, nafId) };
}

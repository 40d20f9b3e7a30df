// GBA_U on the card, TS 31.102 7.1.1.4 and 7.1.1.5.
import { statedMncLength } from "../apdu/catalogue/by-application.js";
import { EF_IMPI } from "../apdu/catalogue/isim/identity.js";
import { EF_GBABP, EF_GBANL } from "../apdu/catalogue/usim/gba.js";
import { EF_AD, EF_IMSI } from "../apdu/catalogue/usim/identity.js";
import { padded } from "../apdu/codecs/codec.js";
import { APPLICATIONS, type Application } from "../apdu/services.js";
import { SW } from "../apdu/status.js";
import { encodeLvs, encodeTlv } from "../apdu/tlv.js";
import { EMPTY, concat, copy, fromHex, fromUtf8, hex, utf8 } from "../core/bytes.js";
import { impiFromImsi } from "../gba/identities.js";
import { KEY_SCHEDULES, type MasterKeys, flipRes, ksExtNaf, ksIntNaf, maskAutn } from "../crypto/gba.js";
import { type AuthenticateOutcome, refuseChallenge, runAlgorithm } from "./aka.js";
import { NO_CONTENT, contentOf, isWritten, writeBytes } from "./files/content.js";
import { knownFile, readValue } from "./files/known-files.js";
import type { FileNode } from "./files/tree.js";
import { type CardState, type NafKey, change, hasHabit, impiOf } from "./state.js";
import type { Content } from "./files/tree.js";

function ownImpi(state: CardState, application: Application): string | undefined {
  if (application === "isim") {
    const file = knownFile(state, application, EF_IMPI);
    const isDefault = file && !isWritten(state, file) && !hasHabit(state, "blank-impi");
    return isDefault ? impiOf(state.profile) : readValue(state, application, EF_IMPI);
  }
  const imsi = readValue(state, application, EF_IMSI);
  return imsi && impiFromImsi(imsi, statedMncLength(readValue(state, application, EF_AD)));
}

/** The second field of EF_GBABP. What follows it is no concern of the card's, so it need not decode. */
function writtenBtid(state: CardState, application: Application): string {
  const file = knownFile(state, application, EF_GBABP);
  if (!file) return "";
  const { records, recordLength } = contentOf(state, file);
  // The stored bytes lack the FF at the file's end.
  const [bytes = EMPTY] = records;
  const at = 1 + bytes[0];
  const end = at + 1 + bytes[at];
  const isWhole = bytes[0] > 0 && bytes[at] !== 0xff && end <= recordLength;
  return isWhole ? fromUtf8(padded(copy(bytes, at + 1, end), bytes[at])) : "";
}

/** TS 31.102 4.2.83 */
export function nafRecordOf({ nafId, btid }: Pick<NafKey, "nafId" | "btid">): Uint8Array {
  return concat(encodeTlv(0x80, fromHex(nafId)), encodeTlv(0x81, utf8(btid)));
}

function nafListOwner(state: CardState, { holder }: FileNode): Application | undefined {
  return APPLICATIONS.find(
    (name) => state[name].nafKeys.length > 0 && knownFile(state, name, EF_GBANL)?.holder === holder,
  );
}

/** A record of EF_GBANL shows the NAF key that the card holds in it. Undefined for any other record or file. */
export function nafListRecord(state: CardState, file: FileNode, record: number): Uint8Array | undefined {
  const owner = nafListOwner(state, file);
  const key = owner && state[owner].nafKeys.find((each) => each.record === record);
  return key && padded(nafRecordOf(key), contentOf(state, file).recordLength);
}

/** Updating a record of EF_GBANL deletes its key. */
export function forgetNafKey(state: CardState, file: FileNode, record: number): void {
  const owner = nafListOwner(state, file);
  if (!owner) return;
  change(state, owner, {
    ...state[owner],
    nafKeys: state[owner].nafKeys.filter((key) => key.record !== record),
  });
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
): AuthenticateOutcome {
  const outputs = runAlgorithm(state, rand);
  const refusal = refuseChallenge(state, outputs, maskAutn(autnStar, outputs.ik, state.profile.macHash));
  if (refusal) return refusal;
  const ks = concat(outputs.ck, outputs.ik);
  change(state, application, {
    bootstrap: { ks: hex(ks), rand: hex(rand) },
    nafKeys: state[application].nafKeys,
  });
  // The old B-TID and lifetime go with the old Ks, so that no key is ever filed under another's B-TID.
  const parameters = knownFile(state, application, EF_GBABP);
  if (parameters) writeBytes(state, parameters, encodeLvs([rand]));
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
function recordForNewKey(state: CardState, application: Application, { records }: Content): number {
  const { nafKeys } = state[application];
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
): AuthenticateOutcome {
  if ((application === "usim") !== Boolean(givenImpi)) return SW.wrongLength;
  const current = state[application].bootstrap;
  const impi = givenImpi || ownImpi(state, application);
  if (!current || !impi) return SW.conditionsNotMet;
  const btid = writtenBtid(state, application);
  const listFile = knownFile(state, application, EF_GBANL);
  const list = listFile ? contentOf(state, listFile) : NO_CONTENT;
  if (nafRecordOf({ nafId: hex(nafId), btid }).length > list.recordLength) return SW.noKeyMemory;
  const rand = fromHex(current.rand);
  const { ksExt, ksInt } = masterKeys(state, application, fromHex(current.ks), rand);
  const earlier = findNafKey(state, application, nafId);
  const record = earlier?.record ?? recordForNewKey(state, application, list);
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

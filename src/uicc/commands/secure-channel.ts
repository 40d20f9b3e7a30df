// MANAGE SECURE CHANNEL, TS 102 221 11.1.20: the use of a Ks_local, within its Counter Limit.
// An SA lasts until it is terminated or the card is reset, so only the count of Master SAs needs to be stored.
import { BLOCK, blockOf } from "../../apdu/chaining.js";
import { channelOf } from "../../apdu/command.js";
import { findKeyId } from "../../apdu/local-key.js";
import * as wire from "../../apdu/secure-channel.js";
import { SW } from "../../apdu/status.js";
import { MAX_CONTAINER_BYTES } from "../../apdu/transact-data.js";
import { EMPTY, copy, equal } from "../../core/bytes.js";
import { PLATFORM, decodeCounterLimit, sameLocalKeyId } from "../../crypto/local-key.js";
import { connectionKeys, masterSecret, masterTerminationMac } from "../../crypto/secure-channel.js";
import { satisfiesPin } from "../access.js";
import { applicationAt } from "../applications.js";
import type { FileNode } from "../files/tree.js";
import { iccidOf, spendMasterSa } from "../local-keys.js";
import { type Outcome, type Step, makeCurrent } from "../session.js";
import type { CardState } from "../state.js";
import { chain } from "./chaining.js";
import { secureChannels } from "./transact-data.js";

/** Of each kind, at one time. */
const MAX_SAS = 16;
const SESSIONS = [0, 1, 2, 3];

type Procedure = (step: Step, request: wire.SecureChannelData) => Uint8Array | number;

/** The applications that are endpoints: the USIM and the ISIM. */
function hosts({ profile }: CardState): { adf: FileNode; aid: Uint8Array }[] {
  return Object.entries(profile.aids).flatMap(([path, aid]) => {
    const adf = profile.tree.find(path);
    return aid && adf && applicationAt(adf) ? [{ adf, aid }] : [];
  });
}

function endpoints(state: CardState): Uint8Array {
  const list = [PLATFORM, ...hosts(state).map(({ aid }) => aid)].map((id) =>
    wire.encodeEndpoint({ isPlatform: id === PLATFORM, id, maxContainerSize: MAX_CONTAINER_BYTES }),
  );
  return wire.encodeSecureChannelData({ uiccId: iccidOf(state) }, ...list);
}

/** 8.9: a Master SA selects its application, on a logical channel that could be secured for it and has none. */
function selectImplicitly({ state, channel, command }: Step, uiccAppId: Uint8Array): void {
  const host = hosts(state).find(({ aid }) => equal(aid, uiccAppId));
  if (!host || channel.application || channelOf(command.cla) === 0) return;
  channel.application = host.adf;
  channel.terminating = false;
  makeCurrent(channel, host.adf);
}

const masterSa: Procedure = (step, { field, objects }) => {
  const { state, session, random } = step;
  if (!(field("keyAgreement")[0] & wire.KEY_FROM_GBA)) return SW.wrongData;
  const named = {
    terminalId: field("terminalId"),
    terminalAppId: field("terminalAppId"),
    uiccAppId: field("uiccAppId"),
  };
  const keyId = findKeyId(objects);
  const key = state.localKeys.find(
    (each) => sameLocalKeyId(each, { ...each, ...named }) && sameLocalKeyId(each, keyId ?? each),
  );
  if (!key || !equal(field("iccid"), iccidOf(state))) return SW.executionError;
  const refusal = session.masterSas.length >= MAX_SAS ? SW.noMemory : spendMasterSa(state, key);
  if (refusal) return refusal;
  const id = random(wire.SA_ID_BYTES);
  const limit = decodeCounterLimit(key.counterLimit);
  session.masterSas = [
    ...session.masterSas,
    {
      id,
      secret: masterSecret(key.ksLocal, id),
      limit,
      isPlatform: equal(key.uiccAppId, PLATFORM),
      connectionSas: 0,
    },
  ];
  selectImplicitly(step, key.uiccAppId);
  return wire.encodeSecureChannelData({ keyAgreement: [wire.KEY_FROM_GBA | wire.KEY_EXISTS], masterId: id });
};

const connectionSa: Procedure = ({ session, random }, { field }) => {
  const [offered, masterId, terminalNonce] = [field("algorithms"), field("masterId"), field("terminalNonce")];
  const chosen = wire.AES_ALGORITHMS;
  const master = session.masterSas.find(({ id }) => equal(id, masterId));
  if (!master) return SW.associationExpired;
  if (!chosen.every((bit, i) => offered[i] & bit)) return SW.wrongData;
  if (master.connectionSas >= master.limit.connectionSas) return SW.associationExpired;
  if (session.connectionSas.length >= MAX_SAS) return SW.noMemory;
  master.connectionSas++;
  const [connectionId, uiccNonce] = [random(wire.SA_ID_BYTES), random(wire.SA_ID_BYTES)];
  const keys = connectionKeys(master.secret, {
    masterId,
    terminalNonce,
    offered,
    connectionId,
    uiccNonce,
    chosen,
  });
  session.connectionSas = [
    ...session.connectionSas,
    { id: connectionId, master, keys, transactions: 0, lastCounter: 0 },
  ];
  return wire.encodeSecureChannelData({ algorithms: chosen, connectionId, uiccNonce, cardMac: keys.cardMac });
};

/** The counters belong to the Connection SA, so starting it again gives nothing back. */
const start: Procedure = ({ session, channel, command }, { field }) => {
  const [id, mac, [containerSize]] = [field("connectionId"), field("terminalMac"), field("containerSize")];
  if (!wire.choosesAes(field("algorithms"))) return SW.wrongData;
  if (containerSize === 0 || containerSize > MAX_CONTAINER_BYTES) return SW.wrongData;
  const connection = session.connectionSas.find((each) => equal(each.id, id));
  if (!connection) return SW.associationExpired;
  if (!equal(mac, connection.keys.terminalMac)) return SW.wrongMac;
  // 8.9: logical channel 0 is the platform's, and an application's channel is any other on which one is selected.
  const isBasic = channelOf(command.cla) === 0;
  if (connection.master.isPlatform ? !isBasic : isBasic || !channel.application) return SW.conditionsNotMet;
  const running = secureChannels(session);
  const before = running.find((each) => each === connection)?.started;
  if (before && before.channel !== channel) return SW.conditionsNotMet;
  const number =
    before?.number ?? SESSIONS.find((free) => running.every(({ started }) => started.number !== free));
  if (number === undefined) return SW.noMemory;
  connection.started = { number, channel, containerSize, transaction: {} };
  return wire.encodeSessionNumber(number);
};

/** 11.1.20.6: one Master SA, or a list of Connection SAs. To end one that does not exist is a success. */
const terminate: Procedure = ({ session }, { all }) => {
  const [masterEnds, connectionEnds] = [all("masterEnd"), all("connectionEnd")];
  const ends = [...masterEnds, ...connectionEnds];
  if (ends.length === 0 || (masterEnds.length > 0 && ends.length > 1)) return SW.wrongData;
  const macsFor = (list: Uint8Array[], id: Uint8Array): Uint8Array[] =>
    list.filter((end) => equal(copy(end, 0, id.length), id)).map((end) => copy(end, id.length));
  const masters = session.masterSas.filter(({ id }) => macsFor(masterEnds, id).length > 0);
  const connections = session.connectionSas.filter(({ id }) => macsFor(connectionEnds, id).length > 0);
  const isProved = (id: Uint8Array, expected: Uint8Array): boolean =>
    macsFor(ends, id).every((mac) => equal(mac, expected));
  if (!masters.every(({ id, secret }) => isProved(id, masterTerminationMac(secret, id)))) return SW.wrongMac;
  if (!connections.every(({ id, keys }) => isProved(id, keys.terminationMac))) return SW.wrongMac;
  session.masterSas = session.masterSas.filter((master) => !masters.includes(master));
  session.connectionSas = session.connectionSas.filter(
    (each) => !connections.includes(each) && !masters.includes(each.master),
  );
  return SW.ok;
};

const PROCEDURES: Readonly<Partial<Record<number, Procedure>>> = {
  [wire.PROCEDURE.masterSa]: masterSa,
  [wire.PROCEDURE.connectionSa]: connectionSa,
  [wire.PROCEDURE.start]: start,
  [wire.PROCEDURE.terminate]: terminate,
};

/** 11.1.20.2.1: no command data comes first. The terminal asks for the first block of the response at once. */
function retrieveEndpoints(step: Step): Outcome {
  const { command, state } = step;
  const run = (block: Step): Outcome => chain(block, wire.PROCEDURE.endpoints, () => endpoints(state));
  if (blockOf(command) === BLOCK.firstResponse)
    run({ ...step, command: { ...command, p2: BLOCK.firstData, data: EMPTY } });
  return run(step);
}

/** The last block of a command that has been carried out is sent again. It must not spend a second SA. */
function repeatsLastBlock({ command, channel: { transfer } }: Step, p1: number): boolean {
  const isAnswered = transfer?.subject === ((command.ins << 8) | p1) && transfer.direction === "out";
  return blockOf(command) === BLOCK.resendData && isAnswered && transfer.next === 0;
}

export function manageSecureChannel(step: Step): Outcome {
  const p1 = wire.procedureOf(step.command.p1);
  if (p1 === wire.PROCEDURE.endpoints) return retrieveEndpoints(step);
  const procedure = PROCEDURES[p1];
  if (!procedure) return SW.wrongP1P2;
  if (step.transport === "secured") return SW.conditionsNotMet;
  // An SA is spent before the terminal has proved anything, so it must at least know the PIN.
  const spends = procedure === masterSa || procedure === connectionSa;
  const isFetch = blockOf(step.command) & BLOCK.nextResponse;
  if (spends && !isFetch && !satisfiesPin(step, step.channel.directory)) return SW.accessDenied;
  if (repeatsLastBlock(step, p1)) return SW.responseReady;
  return chain(step, p1, (data) => procedure(step, wire.decodeSecureChannelData(data)));
}

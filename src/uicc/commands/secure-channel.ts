// MANAGE SECURE CHANNEL and TRANSACT DATA: the use of a Ks_local, within its Counter Limit.
// An SA lasts until it is terminated or the card is reset, so only the count of Master SAs needs to be stored.
import { findKeyId } from "../../apdu/local-key.js";
import { encodeResponse } from "../../apdu/response.js";
import * as wire from "../../apdu/secure-channel.js";
import { SW } from "../../apdu/status.js";
import { EMPTY, concat, copy, equal } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { PLATFORM, decodeCounterLimit, sameLocalKeyId } from "../../crypto/local-key.js";
import {
  MESSAGE_NONCE_BYTES,
  connectionKeys,
  masterSecret,
  masterTerminationMac,
  openMessage,
  sealMessage,
} from "../../crypto/secure-channel.js";
import { satisfiesPin } from "../access.js";
import { iccidOf, spendMasterSa } from "../local-keys.js";
import type { ConnectionSa, Outcome, Step } from "../session.js";
import { chain } from "./chaining.js";

/** Of each kind, at one time. */
const MAX_SAS = 16;
const SESSIONS = [0, 1, 2, 3];

/** The platform; over APDUs; secured APDU; a key from GBA; containers of 255 bytes; no port. */
const ENDPOINT = concat([0x01, 0x01, 0x04, wire.KEY_FROM_GBA, 0xff, 0xff, 0xff], PLATFORM);

type Procedure = (step: Step, request: wire.SecureChannelData) => Uint8Array | number;

const masterSa: Procedure = ({ state, session, random }, { field, objects }) => {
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
  if (!key || !equal(field("iccid"), iccidOf(state))) return SW.dataNotFound;
  const refusal = session.masterSas.length >= MAX_SAS ? SW.noMemory : spendMasterSa(state, key);
  if (refusal) return refusal;
  const id = random(wire.SA_ID_BYTES);
  const limit = decodeCounterLimit(key.counterLimit);
  session.masterSas = [
    ...session.masterSas,
    { id, secret: masterSecret(key.ksLocal, id), limit, connectionSas: 0 },
  ];
  return wire.encodeSecureChannelData({ keyAgreement: [wire.KEY_FROM_GBA | wire.KEY_EXISTS], masterId: id });
};

const connectionSa: Procedure = ({ session, random }, { field }) => {
  const [offered, masterId, terminalNonce] = [field("algorithms"), field("masterId"), field("terminalNonce")];
  const chosen = wire.AES_ALGORITHMS;
  const master = session.masterSas.find(({ id }) => equal(id, masterId));
  if (!master) return SW.dataNotFound;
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
const start: Procedure = ({ session: { connectionSas } }, { field }) => {
  const connection = connectionSas.find(({ id }) => equal(id, field("connectionId")));
  if (!connection) return SW.dataNotFound;
  if (!equal(field("algorithms"), wire.AES_ALGORITHMS)) return SW.wrongData;
  if (!equal(field("terminalMac"), connection.keys.terminalMac)) return SW.wrongMac;
  connection.session ??= SESSIONS.find((number) => !connectionSas.some(({ session }) => session === number));
  return connection.session === undefined
    ? SW.noMemory
    : wire.encodeSecureChannelData({ session: [connection.session << 6] });
};

const terminate: Procedure = ({ session }, { all }) => {
  const [masterEnds, connectionEnds] = [all("masterEnd"), all("connectionEnd")];
  const named = (ends: Uint8Array[], id: Uint8Array, mac: Uint8Array): boolean =>
    ends.some((end) => equal(end, concat(id, mac)));
  const masters = session.masterSas.filter(({ id, secret }) =>
    named(masterEnds, id, masterTerminationMac(secret, id)),
  );
  const connections = session.connectionSas.filter(({ id, keys }) =>
    named(connectionEnds, id, keys.terminationMac),
  );
  const ends = [...masterEnds, ...connectionEnds];
  if (ends.length === 0) return SW.wrongData;
  if (masters.length + connections.length < ends.length) {
    const known = [...session.masterSas, ...session.connectionSas];
    return ends.every((end) => known.some(({ id }) => equal(id, copy(end, 0, id.length))))
      ? SW.wrongMac
      : SW.dataNotFound;
  }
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

export function manageSecureChannel(step: Step): Outcome {
  const { p1 } = step.command;
  if (step.transport === "secured") return SW.conditionsNotMet;
  if (p1 === wire.PROCEDURE.endpoints) {
    return chain(step, p1, () =>
      wire.encodeSecureChannelData({ uiccId: iccidOf(step.state), endpoint: ENDPOINT }),
    );
  }
  const procedure = PROCEDURES[p1];
  if (!procedure) return SW.wrongP1P2;
  // A Master SA is spent before the terminal has proved anything, so it must at least know the PIN.
  if (!satisfiesPin(step, step.channel.directory)) return SW.accessDenied;
  return chain(step, p1, (data) => procedure(step, wire.decodeSecureChannelData(data)));
}

function transact(step: Step, connection: ConnectionSa, container: Uint8Array): Outcome {
  const message = openMessage(connection.keys, wire.decodeContainer(container));
  if (!message || message.counter <= connection.lastCounter) return SW.wrongMac;
  const command = wire.decodeSecuredApdu("command", message.payload);
  if (connection.transactions >= connection.master.limit.transactions) return SW.associationExpired;
  connection.transactions++;
  connection.lastCounter = message.counter;
  const payload = wire.encodeSecuredApdu("response", encodeResponse(step.runSecured(step, command)));
  return wire.encodeContainer(
    sealMessage(connection.keys, step.random(MESSAGE_NONCE_BYTES), { counter: message.counter, payload }),
  );
}

export function transactData(step: Step): Outcome {
  const { p1, p2: blocksLeft, data } = step.command;
  const action = p1 & 0x3f;
  if (action !== wire.TRANSACT.data && action !== wire.TRANSACT.abort) return SW.wrongP1P2;
  const connection = step.session.connectionSas.find(({ session }) => session === p1 >> 6);
  if (!connection || step.transport === "secured") return SW.conditionsNotMet;
  const { incoming } = connection;
  connection.incoming = undefined;
  if (action === wire.TRANSACT.abort) {
    connection.session = undefined;
    return SW.ok;
  }
  // A block that does not continue the count starts a new message.
  const bytes = concat(incoming?.blocksLeft === blocksLeft + 1 ? incoming.bytes : EMPTY, data);
  if (data.length === 0 || bytes.length > LIMITS.chainedDataBytes) return SW.wrongLength;
  if (blocksLeft === 0) return transact(step, connection, bytes);
  connection.incoming = { bytes, blocksLeft };
  return wire.BLOCK_TAKEN;
}

// MANAGE SECURE CHANNEL and TRANSACT DATA, TS 102 221 11.1.20 and 11.1.21.
import type { Command } from "../../apdu/command.js";
import * as wire from "../../apdu/secure-channel.js";
import { TRANSACT } from "../../apdu/transact-data.js";
import { hex } from "../../core/bytes.js";
import { attempt, counted } from "../entry.js";
import { chained, textOrHex } from "./chained.js";
import type { Channel } from "./channel.js";
import { type Interpretation, PUBLIC, type Reading, hexOf } from "./reading.js";

const PROCEDURES = new Map<number, string>([
  [wire.PROCEDURE.endpoints, "retrieve endpoints"],
  [wire.PROCEDURE.masterSa, "Master SA"],
  [wire.PROCEDURE.connectionSa, "Connection SA"],
  [wire.PROCEDURE.start, "start the channel"],
  [wire.PROCEDURE.terminate, "terminate"],
]);

/** By the codec's name for each field. */
const LABELS = {
  uiccId: "UICC_ID",
  endpoint: "endpoint",
  keyAgreement: "key agreement",
  terminalId: "Terminal_ID",
  terminalAppId: "Terminal_appli_ID",
  iccid: "UICC identifier",
  uiccAppId: "UICC_appli_ID",
  algorithms: "algorithms",
  masterId: "MSA_ID",
  masterEnd: "MSA_ID and MAC",
  terminalNonce: "Tnonce",
  connectionId: "CSA_ID",
  connectionEnd: "CSA_ID and MAC",
  uiccNonce: "Unonce",
  terminalMac: "SSCMAC",
  cardMac: "CSAMAC",
  containerSize: "container size",
} as const;

function fieldText(key: keyof typeof LABELS, value: Uint8Array): string {
  if (key === "containerSize") return counted(value[0], "byte");
  if (key !== "endpoint") return hex(value);
  const { isPlatform, id, maxContainerSize } = wire.decodeEndpoint(value);
  const level = isPlatform ? "platform" : "application";
  return `${hex(value)} (${level} ${textOrHex(id)}, containers of up to ${counted(maxContainerSize, "byte")})`;
}

function readFields(data: Uint8Array): Reading {
  const { all } = wire.decodeSecureChannelData(data);
  const fields = (Object.keys(LABELS) as (keyof typeof LABELS)[]).flatMap((key) =>
    (attempt(() => all(key)) ?? []).map((value) => ({ name: LABELS[key], value: fieldText(key, value) })),
  );
  return { ...(fields.length > 0 && PUBLIC), fields };
}

function readSession(data: Uint8Array): Reading {
  return { ...PUBLIC, summary: `session ${wire.decodeSessionNumber(data)}` };
}

export function manageSecureChannel(command: Command, channel: Channel): Interpretation {
  const procedure = wire.procedureOf(command.p1);
  const name = PROCEDURES.get(procedure) ?? `procedure ${hexOf(procedure, 1)}`;
  // 8.9: a Master SA may select an application.
  if (procedure === wire.PROCEDURE.masterSa && !channel.selection.application) channel.selection = {};
  const answer = procedure === wire.PROCEDURE.start ? readSession : readFields;
  return chained(command, channel, { name, request: readFields, answer });
}

function actionOf({ p1, p2 }: Command): string {
  if (p1 & TRANSACT.abort) return "abort";
  if (p1 & TRANSACT.data) return p2 === 0 ? "the last block" : `a block, with ${p2} to come`;
  return p1 & TRANSACT.retransmit ? "asks for the latest response again" : "fetches a block";
}

export function transactData(command: Command, _channel: Channel, all: readonly Channel[]): Interpretation {
  // The command inside may have selected anything, on any logical channel.
  for (const channel of all) channel.selection = {};
  return { summary: `session ${command.p1 >> 6}, ${actionOf(command)}` };
}

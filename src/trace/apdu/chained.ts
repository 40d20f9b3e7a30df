// The commands that come in blocks: AUTHENTICATE for local keys (TS 31.102 7.1.2.6) and MANAGE SECURE CHANNEL.
import { CONTEXT } from "../../apdu/authenticate.js";
import { BLOCK, blockOf } from "../../apdu/chaining.js";
import type { Command } from "../../apdu/command.js";
import { decodeLocalKeyRequest, decodeLocalKeyResult, encodeLocalKeyResult } from "../../apdu/local-key.js";
import { tlvHeader } from "../../apdu/tlv.js";
import { concat, equal, fromUtf8, hex } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { decodeCounterLimit } from "../../crypto/local-key.js";
import { attempt, counted, fieldsOf } from "../entry.js";
import { contextName } from "./authenticate.js";
import type { Channel } from "./channel.js";
import { type Interpretation, PUBLIC, type Reading, nafIdFields } from "./reading.js";

/** How the whole data of a chained command and of its answer is read. Both may throw. */
interface Reader {
  readonly name: string;
  readonly request: (data: Uint8Array) => Reading;
  readonly answer: (data: Uint8Array) => Reading;
}

/** Adds a block to those before it, and reads them once they make a whole object. */
function joined(
  blocks: Uint8Array[],
  code: number,
  data: Uint8Array,
  read: Reader["request"],
): Reading | undefined {
  if (code === BLOCK.firstData || code === BLOCK.firstResponse) blocks.length = 0;
  if (code === BLOCK.resendData || code === BLOCK.resendResponse) blocks.pop();
  const whole = concat(...blocks, data);
  if (data.length > 0 && whole.length <= LIMITS.chainedDataBytes) blocks.push(data);
  const complete = attempt(() => tlvHeader(whole))?.end === whole.length;
  return complete ? attempt(() => read(whole)) : undefined;
}

function fetchesBlock(command: Command): boolean {
  return (blockOf(command) & BLOCK.nextResponse) !== 0;
}

export function chained(command: Command, channel: Channel, reader: Reader): Interpretation {
  const code = blockOf(command);
  if (channel.chain?.name !== reader.name) channel.chain = { name: reader.name, sent: [], received: [] };
  const { sent, received } = channel.chain;
  if (fetchesBlock(command)) {
    const answer = (data: Uint8Array): Reading => joined(received, code, data, reader.answer) ?? {};
    return { summary: `${reader.name}, fetches the answer`, answer };
  }
  if (command.data.length === 0) return { summary: reader.name, answer: reader.answer };
  const request = joined(sent, code, command.data, reader.request);
  const summary = request
    ? reader.name
    : `${reader.name}, a block of ${counted(command.data.length, "byte")}`;
  return { summary, ...request, answer: reader.answer };
}

/** An application's identifier may be a word, such as "platform", or an AID. */
export function textOrHex(bytes: Uint8Array): string {
  return bytes.every((byte) => byte >= 0x20 && byte < 0x7f) ? `"${fromUtf8(bytes)}"` : hex(bytes);
}

function counterLimitText(bytes: Uint8Array): string {
  const { masterSas, connectionSas, transactions } = decodeCounterLimit(bytes);
  return `${hex(bytes)} (Master SAs ${masterSas}, Connection SAs ${connectionSas}, transactions ${transactions})`;
}

function localKeyRequest(data: Uint8Array): Reading {
  const request = decodeLocalKeyRequest(data);
  const { keyId, dialect } = request;
  const proof = request.type === "derive" ? request : undefined;
  return {
    ...PUBLIC,
    summary: proof ? "Ks_local derivation" : `Ks_local availability check${keyId ? "" : ", for any key"}`,
    fields: [
      ...(keyId ? nafIdFields(keyId.nafId) : []),
      ...fieldsOf({
        Terminal_ID: keyId && textOrHex(keyId.terminalId),
        Terminal_appli_ID: keyId && textOrHex(keyId.terminalAppId),
        UICC_appli_ID: keyId && textOrHex(keyId.uiccAppId),
        RANDx: keyId && hex(keyId.randx),
        "Counter Limit": proof && counterLimitText(proof.counterLimit),
        MAC: proof && hex(proof.mac),
        dialect: dialect === "standard" ? undefined : dialect,
      }),
    ],
  };
}

function localKeyAnswer(data: Uint8Array): Reading {
  const { mac } = decodeLocalKeyResult(data);
  const known = (["standard", "vendor"] as const).some((dialect) =>
    equal(encodeLocalKeyResult(mac, dialect), data),
  );
  return {
    ...(known && PUBLIC),
    summary: mac ? "Ks_local is stored" : "the key is available",
    fields: fieldsOf({ MAC: mac && hex(mac) }),
  };
}

function notRead(): Reading {
  return {};
}

export function oddAuthenticate(command: Command, channel: Channel): Interpretation {
  const isLocalKey = command.p2 === CONTEXT.localKey;
  const [request, answer] = isLocalKey ? [localKeyRequest, localKeyAnswer] : [notRead, notRead];
  return chained(command, channel, { name: contextName(command.p2), request, answer });
}

// MANAGE SECURE CHANNEL and TRANSACT DATA, TS 102 221 11.1.20 and 11.1.21, with the tags of TS 101 220.
import { concat } from "../core/bytes.js";
import { LOCAL_KEY_FIELD_BYTES } from "../crypto/local-key.js";
import { BLOCK, CHAINED_TAG, toBlocks } from "./chaining.js";
import { type Command, INS, LE_ALL, makeCommand } from "./command.js";
import { type Tlv, decodeTlvs, encodeTlv, needTlv } from "./tlv.js";

/** P1 of MANAGE SECURE CHANNEL. */
export const PROCEDURE = { endpoints: 0, masterSa: 1, connectionSa: 2, start: 3, terminate: 4 } as const;

/** Tag 87: the key comes from GBA. The card adds `KEY_EXISTS`. */
export const KEY_FROM_GBA = 0x01;
export const KEY_EXISTS = 0x80;
/** Tag 89: AES-128-CBC and AES-128-CMAC. */
export const AES_ALGORITHMS: Uint8Array = Uint8Array.of(0x04, 0x04);
/** Of an SA's identifier, and of a nonce. */
export const SA_ID_BYTES = 16;

/** Each field's tag, and the least and most bytes of its value. */
const FIELDS = {
  uiccId: [0x81, 10, 10],
  endpoint: [0x82, 7, 23],
  terminalId: [0x83, 1, LOCAL_KEY_FIELD_BYTES.terminalId],
  terminalAppId: [0x84, 1, LOCAL_KEY_FIELD_BYTES.terminalAppId],
  iccid: [0x85, 1, LOCAL_KEY_FIELD_BYTES.iccid],
  uiccAppId: [0x86, 1, LOCAL_KEY_FIELD_BYTES.uiccAppId],
  keyAgreement: [0x87, 1, 1],
  masterId: [0x88, 16, 16],
  algorithms: [0x89, 2, 2],
  terminalNonce: [0x8a, 16, 16],
  connectionId: [0x8b, 16, 16],
  uiccNonce: [0x8c, 16, 16],
  terminalMac: [0x8d, 16, 16],
  containerSize: [0x8e, 1, 1],
  cardMac: [0x8f, 16, 16],
  /** The number, in the top two bits. */
  session: [0x53, 1, 1],
  /** These two end an SA: its identifier, then a MAC. */
  masterEnd: [0x88, 32, 32],
  connectionEnd: [0x8b, 32, 32],
} as const;

type FieldName = keyof typeof FIELDS;
export type SecureChannelFields = Partial<Record<FieldName, ArrayLike<number>>>;

/** A command's or a response's object: `fields` in the order given, then any objects in `more`. */
export function encodeSecureChannelData(fields: SecureChannelFields, ...more: Uint8Array[]): Uint8Array {
  const objects = Object.entries(fields).map(([name, value]) =>
    encodeTlv(FIELDS[name as FieldName][0], value),
  );
  return encodeTlv(CHAINED_TAG, concat(...objects), ...more);
}

export interface SecureChannelData {
  readonly objects: readonly Tlv[];
  /** A mandatory field. */
  readonly field: (name: FieldName) => Uint8Array;
  /** Every value of a field that may be absent or repeated. */
  readonly all: (name: FieldName) => Uint8Array[];
}

export function decodeSecureChannelData(data: Uint8Array): SecureChannelData {
  const what = "the data of MANAGE SECURE CHANNEL";
  const objects = decodeTlvs(needTlv(what, decodeTlvs(data), CHAINED_TAG));
  const read = (name: FieldName, list: readonly Tlv[]): Uint8Array => {
    const [tag, least, most] = FIELDS[name];
    return needTlv(what, list, tag, least, most);
  };
  return {
    objects,
    field: (name) => read(name, objects),
    all: (name) => objects.filter(({ tag }) => tag === FIELDS[name][0]).map((object) => read(name, [object])),
  };
}

/** The command with all its data, for `exchangeChained`. */
export function manageSecureChannel(procedure: number, data?: Uint8Array): Command {
  return makeCommand(INS.manageSecureChannel, procedure, BLOCK.firstData, data);
}

/** P1 of TRANSACT DATA, below the session number in its top two bits. */
export const TRANSACT = { data: 0x04, abort: 0x02 } as const;
/** The card has taken a block of TRANSACT DATA, and waits for the next. */
export const BLOCK_TAKEN = 0x9200;

const TAG = { container: 0x80, encrypted: 0x81, command: 0x82, response: 0x83 } as const;

export function encodeContainer(sealed: Uint8Array): Uint8Array {
  return encodeTlv(TAG.container, encodeTlv(TAG.encrypted, sealed));
}

export function decodeContainer(data: Uint8Array): Uint8Array {
  const what = "the data of TRANSACT DATA";
  return needTlv(what, decodeTlvs(needTlv(what, decodeTlvs(data), TAG.container)), TAG.encrypted);
}

/** The tag tells a command from a response, so neither can be sent back to its sender. */
export function encodeSecuredApdu(kind: "command" | "response", apdu: Uint8Array): Uint8Array {
  return encodeTlv(TAG[kind], apdu);
}

export function decodeSecuredApdu(kind: "command" | "response", payload: Uint8Array): Uint8Array {
  return needTlv(`the secured ${kind}`, decodeTlvs(payload), TAG[kind]);
}

/** P2 counts the blocks still to come. The last one is answered with the response's container. */
export function transactData(session: number, container: Uint8Array): Command[] {
  return toBlocks(container).map((data, i, { length }) =>
    makeCommand(
      INS.transactData,
      (session << 6) | TRANSACT.data,
      length - 1 - i,
      data,
      i === length - 1 ? LE_ALL : undefined,
    ),
  );
}

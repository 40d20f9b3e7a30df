// MANAGE SECURE CHANNEL, TS 102 221 11.1.20, and the objects inside TRANSACT DATA, with the tags of TS 101 220.
import { concat, copy } from "../core/bytes.js";
import { LOCAL_KEY_FIELD_BYTES } from "../crypto/local-key.js";
import { BLOCK, CHAINED_TAG } from "./chaining.js";
import { type Command, INS, makeCommand } from "./command.js";
import { malformed } from "./malformed.js";
import { type Tlv, decodeTlvs, encodeTlv, needTlv } from "./tlv.js";

/** P1 of MANAGE SECURE CHANNEL. */
export const PROCEDURE = { endpoints: 0, masterSa: 1, connectionSa: 2, start: 3, terminate: 4 } as const;

/** Table 11.21a: the top four bits are RFU, and the row for endpoints leaves b4 open too. */
export function procedureOf(p1: number): number {
  return p1 & 0x07 ? p1 & 0x0f : PROCEDURE.endpoints;
}

/** Tag 87: the key comes from GBA. The card adds `KEY_EXISTS`. */
export const KEY_FROM_GBA = 0x01;
export const KEY_EXISTS = 0x80;
/** Tag 89: AES-128-CBC and AES-128-CMAC. */
export const AES_ALGORITHMS: Uint8Array = Uint8Array.of(0x04, 0x04);
/** Whether tag 89 names those two and no other. Its RFU bits are ignored. */
export function choosesAes(algorithms: Uint8Array): boolean {
  return AES_ALGORITHMS.every((bit, i) => (algorithms[i] & 0x87) === bit);
}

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
  keyAgreement: [0x87, 1, Infinity],
  masterId: [0x88, 16, 16],
  algorithms: [0x89, 2, 2],
  terminalNonce: [0x8a, 16, 16],
  connectionId: [0x8b, 16, 16],
  uiccNonce: [0x8c, 16, 16],
  terminalMac: [0x8d, 16, 16],
  containerSize: [0x8e, 1, 1],
  cardMac: [0x8f, 16, 16],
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

const TAG = { session: 0x53, encrypted: 0x81, command: 0x82, response: 0x83 } as const;

/** Table 11.28: the response to Start Secure Channel, which alone is not inside tag 73. */
export function encodeSessionNumber(session: number): Uint8Array {
  return encodeTlv(TAG.session, [session << 6]);
}

export function decodeSessionNumber(data: Uint8Array): number {
  const what = "the response to Start Secure Channel";
  if (data.length !== 3) throw malformed(what, `it has ${data.length} bytes, not 3`);
  return needTlv(what, decodeTlvs(data), TAG.session, 1)[0] >> 6;
}

/** 11.1.20.2.2: the value of tag 82, for a secured APDU channel under a key from GBA. */
export interface Endpoint {
  readonly isPlatform: boolean;
  /** An application's AID. */
  readonly id: Uint8Array;
  readonly maxContainerSize: number;
}

const ENDPOINT = {
  platform: 0x01,
  application: 0x02,
  overApdus: 0x01,
  securedApdu: 0x04,
  fourSas: 0x30,
} as const;
const NO_PORT = [0xff, 0xff];

export function encodeEndpoint({ isPlatform, id, maxContainerSize }: Endpoint): Uint8Array {
  const type = isPlatform ? ENDPOINT.platform : ENDPOINT.application;
  const capability = [
    ENDPOINT.overApdus,
    ENDPOINT.securedApdu | ENDPOINT.fourSas,
    KEY_FROM_GBA,
    maxContainerSize,
  ];
  return encodeTlv(FIELDS.endpoint[0], [type], capability, NO_PORT, id);
}

/** `isUsable` says whether the endpoint offers that kind of channel. */
export function decodeEndpoint(value: Uint8Array): Endpoint & { readonly isUsable: boolean } {
  const [type, transports, channelTypes, keyAgreements, maxContainerSize] = value;
  const offers = [
    transports & ENDPOINT.overApdus,
    channelTypes & ENDPOINT.securedApdu,
    keyAgreements & KEY_FROM_GBA,
  ];
  const isUsable = offers.every(Boolean) && maxContainerSize > 0;
  return { isPlatform: type === ENDPOINT.platform, id: copy(value, 7), maxContainerSize, isUsable };
}

/** The message that the blocks of TRANSACT DATA carry between them. */
export function encodeEncryptedData(sealed: Uint8Array): Uint8Array {
  return encodeTlv(TAG.encrypted, sealed);
}

export function decodeEncryptedData(message: Uint8Array): Uint8Array {
  return needTlv("the data of TRANSACT DATA", decodeTlvs(message), TAG.encrypted);
}

/** The tag tells a command from a response, so neither can be sent back to its sender. */
export function encodeSecuredApdu(kind: "command" | "response", apdu: Uint8Array): Uint8Array {
  return encodeTlv(TAG[kind], apdu);
}

export function decodeSecuredApdu(kind: "command" | "response", payload: Uint8Array): Uint8Array {
  return needTlv(`the secured ${kind}`, decodeTlvs(payload), TAG[kind]);
}

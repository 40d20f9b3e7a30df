// AUTHENTICATE in the Local Key Establishment context, TS 31.102 7.1.2.6.
import { concat, copy } from "../core/bytes.js";
import {
  COUNTER_LIMIT_BYTES,
  LOCAL_KEY_FIELD_BYTES,
  LOCAL_KEY_MAC_BYTES,
  type LocalKeyId,
} from "../crypto/local-key.js";
import { CONTEXT } from "./authenticate.js";
import { BLOCK, CHAINED_TAG } from "./chaining.js";
import { type Command, INS, makeCommand } from "./command.js";
import { malformed } from "./malformed.js";
import { type Tlv, decodeTlvTree, decodeTlvs, encodeTlv, findTlv, needTlv } from "./tlv.js";

/** One vendor's cards have a bare byte where the standard has the Control TLV. */
export type LocalKeyDialect = "standard" | "vendor";

export type LocalKeyRequest =
  | {
      readonly type: "derive";
      readonly keyId: LocalKeyId;
      readonly counterLimit: Uint8Array;
      readonly mac: Uint8Array;
    }
  /** With no `keyId`, it asks whether the card holds any key. */
  | { readonly type: "check"; readonly keyId?: LocalKeyId };

const CONTROL = { derive: 0x01, check: 0x02, success: 0xdb } as const;
const TAG = { control: 0x80, counterLimit: 0x81, mac: 0x82, keyId: 0xa0 } as const;
const KEY_ID_TAGS = {
  nafId: 0x83,
  terminalId: 0x84,
  terminalAppId: 0x85,
  uiccAppId: 0x86,
  randx: 0x87,
} as const;

/** The Key Identifier TLV. */
export function encodeKeyId(keyId: LocalKeyId): Uint8Array {
  const fields = Object.keys(KEY_ID_TAGS) as (keyof LocalKeyId)[];
  return encodeTlv(TAG.keyId, ...fields.map((field) => encodeTlv(KEY_ID_TAGS[field], keyId[field])));
}

/** The Key Identifier among `objects`, if there is one. */
export function findKeyId(objects: readonly Tlv[]): LocalKeyId | undefined {
  const value = findTlv(objects, TAG.keyId);
  if (!value) return undefined;
  const list = decodeTlvs(value);
  const field = (name: Exclude<keyof LocalKeyId, "nafId">): Uint8Array =>
    needTlv("the Key Identifier", list, KEY_ID_TAGS[name], 1, LOCAL_KEY_FIELD_BYTES[name]);
  return {
    nafId: needTlv("the Key Identifier", list, KEY_ID_TAGS.nafId, 1, Infinity),
    terminalId: field("terminalId"),
    terminalAppId: field("terminalAppId"),
    uiccAppId: field("uiccAppId"),
    randx: field("randx"),
  };
}

function wrap(control: number, dialect: LocalKeyDialect, ...objects: ArrayLike<number>[]): Uint8Array {
  return encodeTlv(
    CHAINED_TAG,
    dialect === "vendor" ? [control] : encodeTlv(TAG.control, [control]),
    ...objects,
  );
}

function unwrap(
  what: string,
  data: Uint8Array,
): { dialect: LocalKeyDialect; control: number; objects: Tlv[] } {
  const body = needTlv(what, decodeTlvs(data), CHAINED_TAG, 1, Infinity);
  if (body[0] !== TAG.control)
    return { dialect: "vendor", control: body[0], objects: decodeTlvTree(copy(body, 1), 2) };
  const objects = decodeTlvTree(body, 2);
  return {
    dialect: "standard",
    control: needTlv(what, objects, TAG.control, 1)[0],
    objects: objects.slice(1),
  };
}

/**
 * The command with all its data, for `exchangeChained`.
 *
 * @example
 * const command = encodeLocalKeyRequest({ type: "derive", keyId, counterLimit, mac });
 */
export function encodeLocalKeyRequest(
  request: LocalKeyRequest,
  dialect: LocalKeyDialect = "standard",
): Command {
  const proof =
    request.type === "derive"
      ? concat(encodeTlv(TAG.counterLimit, request.counterLimit), encodeTlv(TAG.mac, request.mac))
      : [];
  const data = wrap(CONTROL[request.type], dialect, proof, request.keyId ? encodeKeyId(request.keyId) : []);
  return makeCommand(INS.authenticateOdd, BLOCK.firstData, CONTEXT.localKey, data);
}

/** Reads the joined blocks of a command, in either dialect. */
export function decodeLocalKeyRequest(
  data: Uint8Array,
): LocalKeyRequest & { readonly dialect: LocalKeyDialect } {
  const what = "the local key request";
  const { dialect, control, objects } = unwrap(what, data);
  const keyId = findKeyId(objects);
  // Only a check with nothing else in it may be read as one for any key.
  if (control === CONTROL.check && (keyId || objects.length === 0)) return { type: "check", dialect, keyId };
  if (!keyId) throw malformed(what, "it has no Key Identifier");
  if (control !== CONTROL.derive) throw malformed(what, "its mode is neither 01 nor 02");
  const counterLimit = needTlv(what, objects, TAG.counterLimit, COUNTER_LIMIT_BYTES);
  return {
    type: "derive",
    dialect,
    keyId,
    counterLimit,
    mac: needTlv(what, objects, TAG.mac, LOCAL_KEY_MAC_BYTES),
  };
}

/** A success. That of a derivation has a MAC. */
export function encodeLocalKeyResult(
  mac: Uint8Array | undefined,
  dialect: LocalKeyDialect = "standard",
): Uint8Array {
  return wrap(CONTROL.success, dialect, mac ? encodeTlv(TAG.mac, mac) : []);
}

/**
 * Reads the data of a response that ended in 9000, in either dialect. The caller verifies a derivation's `mac`.
 *
 * @example
 * const { mac } = decodeLocalKeyResult(response.data);
 */
export function decodeLocalKeyResult(data: Uint8Array): { readonly mac?: Uint8Array } {
  const what = "the card's local key response";
  const { control, objects } = unwrap(what, data);
  if (control !== CONTROL.success) throw malformed(what, "its status is not DB");
  return { mac: findTlv(objects, TAG.mac) && needTlv(what, objects, TAG.mac, LOCAL_KEY_MAC_BYTES) };
}

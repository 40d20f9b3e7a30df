// The functions of `simstrap/apdu`, behind checks of their arguments.
import * as authenticate from "./authenticate.js";
import * as chaining from "./chaining.js";
import * as commands from "./command.js";
import * as exchanges from "./exchange.js";
import * as fcp from "./fcp.js";
import * as localKey from "./local-key.js";
import * as responses from "./response.js";
import * as status from "./status.js";
import * as tlv from "./tlv.js";
import type { CardLink } from "./card-link.js";
import {
  type Check,
  byte,
  bytes,
  object,
  oneOf,
  optional,
  shape,
  text,
  wholeUpTo,
  withMethods,
  wrongType,
} from "../core/checks.js";
import type { LocalKeyId } from "../crypto/local-key.js";
import { checked, checkedAsync } from "../core/checked.js";

const statusWord = wholeUpTo(0xffff);

const command = shape<commands.Command>({
  cla: byte,
  ins: byte,
  p1: byte,
  p2: byte,
  data: bytes,
  // `encodeCommand` refuses an Le that no APDU can state.
  le: optional(wholeUpTo(Number.MAX_SAFE_INTEGER)),
});

/** The link may be the caller's own, so what it answers is checked too. */
const link: Check = (value, name): Pick<CardLink, "atr" | "transmit"> => {
  if ("process" in object(value, name) && !("transmit" in object(value, name)))
    throw wrongType(name, "a CardLink", value, "For a Uicc, pass linkTo(uicc).");
  const given = withMethods("transmit")(value, name) as CardLink;
  return {
    atr: optional(bytes)(given.atr, `${name}.atr`) as Uint8Array | undefined,
    transmit: async (apdu) => bytes(await given.transmit(apdu), `${name}.transmit's result`),
  };
};

/** An object whose `type` says which fields it has. */
function byType<Type extends string>(shapes: Readonly<Record<Type, Check>>): Check {
  const type = oneOf(...Object.keys(shapes));
  return (value, name) => shapes[type(object(value, name).type, `${name}.type`) as Type](value, name);
}

const challenge = shape({ rand: bytes, autn: bytes });
const AUTHENTICATE_REQUESTS: Record<authenticate.AuthenticateRequest["type"], Check> = {
  gsm: shape({ rand: bytes }),
  aka: challenge,
  "gba-bootstrap": challenge,
  "gba-naf": shape({ nafId: bytes, impi: optional(text) }),
};

export const encodeAuthenticate = checked(authenticate.encodeAuthenticate, {
  request: byType(AUTHENTICATE_REQUESTS),
});

export const decodeAuthenticateResult = checked(authenticate.decodeAuthenticateResult, {
  type: oneOf(...Object.keys(AUTHENTICATE_REQUESTS)),
  data: bytes,
});

const keyId = shape<LocalKeyId>({
  nafId: bytes,
  terminalId: bytes,
  terminalAppId: bytes,
  uiccAppId: bytes,
  randx: bytes,
});

export const encodeLocalKeyRequest = checked(localKey.encodeLocalKeyRequest, {
  request: byType<localKey.LocalKeyRequest["type"]>({
    derive: shape({ keyId, counterLimit: bytes, mac: bytes }),
    check: shape({ keyId: optional(keyId) }),
  }),
  dialect: optional(oneOf("standard", "vendor")),
});

export const decodeLocalKeyResult = checked(localKey.decodeLocalKeyResult, { data: bytes });

export const exchange = checkedAsync(exchanges.exchange, {
  link,
  command: (value, name) =>
    (typeof value === "string" || ArrayBuffer.isView(value) ? bytes : command)(value, name),
});

export const exchangeChained = checkedAsync(chaining.exchangeChained, { link, command });

export const encodeCommand = checked(commands.encodeCommand, { command });
export const decodeCommand = checked(commands.decodeCommand, { bytes });

export const encodeResponse = checked(responses.encodeResponse, {
  response: shape<responses.Response>({ data: bytes, sw: statusWord }),
});
export const decodeResponse = checked(responses.decodeResponse, { bytes });

export const decodeFcp = checked(fcp.decodeFcp, { bytes });
export const statusMeaning = checked(status.statusMeaning, { sw: statusWord });

/** Any ArrayLike whose items are bytes. */
const byteList: Check = (value, name) => {
  if (value instanceof Uint8Array) return value;
  if (typeof value !== "object" || value === null || !("length" in value))
    throw wrongType(name, "a Uint8Array or an array of bytes", value);
  return Array.from(value as ArrayLike<unknown>, (item, i) => byte(item, `${name}[${i}]`));
};

export const encodeTlv = checked(tlv.encodeTlv, { tag: wholeUpTo(0xffffffff), "...parts": byteList });
export const decodeTlvs = checked(tlv.decodeTlvs, { bytes });

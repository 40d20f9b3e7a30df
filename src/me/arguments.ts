// The checks of MobileEquipment's arguments.
import {
  type Check,
  boolean,
  bytes,
  callback,
  listOf,
  number,
  object,
  oneOf,
  optional,
  options,
  satisfying,
  shape,
  text,
  withMethods,
  wrongType,
} from "../core/checks.js";
import { InputError } from "../core/errors.js";
import type { FetchOptions, MeOptions } from "./options.js";
import type { LocalKeyOptions } from "./local-keys/terminal.js";
import type { SipDigestCredentials } from "./ub/digest-subscription.js";
import { argumentsOf, pem, unchecked } from "../core/checked.js";

const address = satisfying("a string or a URL", (value) => typeof value === "string" || value instanceof URL);
const textOrBytes: Check = (value, name) => (typeof value === "string" ? value : bytes(value, name));

const sipDigestCredentials = shape<SipDigestCredentials>({ impi: text, password: text });

const cardOrCredentials: Check = (value, name) => {
  const given = object(value, name);
  if ("transmit" in given) {
    optional(bytes)(given.atr, `${name}.atr`);
    return withMethods("transmit")(given, name);
  }
  if ("impi" in given || "password" in given) return sipDigestCredentials(given, name);
  throw wrongType(
    name,
    "a CardLink or { impi, password }",
    value,
    "Get a card from openCard, new Uicc or lab.cardFor.",
  );
};

const headerLine: Check = (value, name) => {
  if (Array.isArray(value) && value.length === 2) return listOf(text)(value, name);
  throw wrongType(name, "a pair of a name and a value", value);
};

export const constructorArguments = argumentsOf("new MobileEquipment", {
  card: cardOrCredentials,
  options: options<MeOptions>({
    bsf: address,
    realm: text,
    userAgent: text,
    ubHeaders: listOf(headerLine),
    tmpi: boolean,
    timeoutMs: number,
    ca: pem,
    resolve: listOf(text),
    pin: text,
    useLastPinTry: boolean,
    app: oneOf("usim", "isim"),
    appName: text,
    mode: oneOf("auto", "u", "me", "2g"),
    home: text,
    onWarning: callback,
    keyLog: unchecked,
    trace: unchecked,
    clock: unchecked,
    random: unchecked,
    http: unchecked,
  }),
});

const headers: Check = (value, name) => {
  try {
    return new Headers(value as FetchOptions["headers"]);
  } catch {
    // The TypeError is not kept as the cause, because it quotes the header, which may be a secret.
    throw wrongType(name, "valid names and values of headers", value);
  }
};

const BODY_CLASSES = /^\[object (ArrayBuffer|Blob|File|FormData|URLSearchParams)\]$/;

/** The global `fetch` would send anything else as its string, such as "[object Object]". */
const body = satisfying(
  "a string, bytes, a Blob, a form or a stream",
  (value) =>
    typeof value === "string" ||
    ArrayBuffer.isView(value) ||
    BODY_CLASSES.test(Object.prototype.toString.call(value)) ||
    Symbol.asyncIterator in Object(value),
);

/** RFC 9110 9.1, without the methods that the Fetch standard forbids. */
const method = satisfying(
  "an HTTP method other than CONNECT, TRACE and TRACK",
  (value) => typeof value === "string" && /^(?!(CONNECT|TRACE|TRACK)$)[\w!#$%&'*+.^`|~-]+$/i.test(value),
);

/** `Request` would refuse such a body with a bare TypeError. */
function withBodyAllowed(check: Check): Check {
  return (value, name) => {
    const given = check(value, name) as FetchOptions | undefined;
    if (given?.body === undefined || !/^(GET|HEAD)$/i.test(given.method ?? "GET")) return given;
    throw new InputError("bad-usage", `${name}.body cannot go with GET or HEAD`, {
      hint: 'Give a method such as "PUT" or "POST".',
    });
  };
}

export const fetchArguments = argumentsOf("fetch", {
  url: address,
  options: withBodyAllowed(
    options<FetchOptions>({
      method,
      headers,
      body,
      redirect: text,
      naf: text,
      uaProtocol: bytes,
      qop: oneOf("auth", "auth-int"),
      maxAuthIntBytes: number,
      psk: boolean,
      cert: pem,
      key: pem,
      tlsVersion: text,
    }),
  ),
});

export const nafKeyArguments = argumentsOf("nafKey", { fqdn: text, uaProtocol: optional(bytes) });

export const localKeyArguments = argumentsOf("localKey", {
  options: options<LocalKeyOptions>({
    terminalId: textOrBytes,
    terminalApp: textOrBytes,
    uiccApp: textOrBytes,
    keyCenter: address,
    naf: text,
    uaProtocol: bytes,
    certificate: shape({ cert: pem, key: pem }),
    psk: shape({ identity: text, key: bytes }),
    dialect: oneOf("standard", "vendor"),
    renew: boolean,
  }),
});

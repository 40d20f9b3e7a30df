// The meaning of an HTTP message of Ub or Ua. It reads the masked message, so it cannot show a secret.
import { copy, fromBase64, fromUtf8, hex } from "../../core/bytes.js";
import type { Field } from "../../core/trace.js";
import { decodeAkaNonce, parseGbaRealms } from "../../wire/digest/gba.js";
import { type Parameters, parseAuthHeader, parseAuthorization } from "../../wire/digest/header.js";
import { digestAlgorithm } from "../../wire/digest/response.js";
import { type XmlElement, parseXml } from "../../wire/xml/document.js";
import { challengeFields } from "../challenge.js";
import { type Step, attempt, counted, fieldsOf } from "../entry.js";
import { type HttpEvent, headerValue, isText } from "./mask.js";

const SHOWN_BODY_BYTES = 4096;
const KEY_NAMES = { me: "Ks_(ext)_NAF", uicc: "Ks_int_NAF", digest: "the Ks_NAF of GBA_Digest" };
/** TS 24.109 annex C and TS 33.110 annex E. */
const PROTOCOL_ROOT = /^(?:BootstrappingInfo|keyest\w+)$/;

interface Reading {
  readonly summary: string;
  readonly fields: readonly Field[];
}

const isAka = ({ algorithm }: Parameters): boolean => digestAlgorithm(algorithm)?.aka === true;

function readCredentials(event: HttpEvent): Reading | undefined {
  const digest = parseAuthorization(headerValue(event.headers, "authorization"));
  if (!digest) return undefined;
  const { username, realm = "", response } = digest;
  if (!response) return { summary: "identity", fields: fieldsOf({ identity: username }) };
  const auts = digest.auts === undefined ? undefined : fromBase64(digest.auts);
  const [gba] = parseGbaRealms(realm);
  const password = gba ? KEY_NAMES[gba.mode] : isAka(digest) ? "RES" : "a password";
  return {
    summary: auts ? "resynchronisation" : `Digest with ${password}`,
    fields: fieldsOf({ [gba ? "B-TID" : "identity"]: username, AUTS: auts && hex(auts) }),
  };
}

function readChallenge(event: HttpEvent): Reading | undefined {
  const offers = event.headers
    .flatMap(([name, value]) => (name.toLowerCase() === "www-authenticate" ? parseAuthHeader(value) : []))
    .flatMap(({ scheme, parameters }) => (scheme === "digest" ? [parameters] : []));
  if (offers.length === 0) return undefined;
  const aka = decodeAkaNonce(offers.find(isAka)?.nonce ?? "");
  if (aka) return { summary: "AKA challenge", fields: challengeFields(aka.rand, aka.autn) };
  const all = (read: (offer: Parameters) => string[]): string =>
    [...new Set(offers.flatMap(read))].join(", ");
  const keys = all(({ realm = "" }) => parseGbaRealms(realm).map(({ mode }) => KEY_NAMES[mode]));
  return {
    summary: keys ? `asks for ${keys}` : "Digest challenge",
    fields: fieldsOf({
      realm: all(({ realm = "" }) => [realm]),
      algorithm: all(({ algorithm = "MD5" }) => [algorithm]),
      stale: offers[0].stale,
    }),
  };
}

function leaves({ name, attributes, children, text }: XmlElement): Field[] {
  if (children.length === 0) return [{ name: name === "btid" ? "B-TID" : name, value: text.trim() }];
  return [...fieldsOf({ ICCID: attributes.get("ICCID") }), ...children.flatMap(leaves)];
}

function readBody({ body }: HttpEvent): Reading | undefined {
  const root = body?.includes(0x3c) ? attempt(() => parseXml(body, "the body")) : undefined;
  if (!root || !PROTOCOL_ROOT.test(root.name)) return undefined;
  return {
    summary: root.name === "BootstrappingInfo" ? "B-TID and lifetime" : root.name,
    fields: leaves(root),
  };
}

function bodyLines({ body, headers }: HttpEvent): string[] {
  if (!body) {
    const announced = headerValue(headers, "transfer-encoding") ?? headerValue(headers, "content-length");
    return (announced ?? "0") === "0" ? [] : ["", "(the body was not recorded)"];
  }
  if (body.length === 0) return [];
  const size = counted(body.length, "byte");
  if (body.every((byte) => byte === 0x2a)) return ["", `(${size}, hidden)`];
  const start = copy(body, 0, SHOWN_BODY_BYTES);
  const lines = isText(body) ? fromUtf8(start).replaceAll("\t", "  ").trimEnd().split(/\r?\n/) : [hex(start)];
  return ["", ...lines, ...(start.length < body.length ? [`(the first ${start.length} of ${size})`] : [])];
}

/** The path and query of a URL. A server may know only those. */
export function requestTarget(url: string): string {
  return url.replace(/^[a-z]+:\/\/[^/?#]*\/?/i, "/").replace(/#.*/s, "");
}

export function describeHttp(event: HttpEvent): Step {
  const reply = event.type === "http-response";
  const readings = [reply ? readChallenge(event) : readCredentials(event), readBody(event)].filter(
    (reading) => reading !== undefined,
  );
  const title = reply
    ? `${event.status} ${event.reason}`.trim()
    : `${event.method} ${requestTarget(event.url)}`;
  return {
    from: event.from,
    to: event.to,
    reply,
    // A challenge is a step of Digest, not a failure.
    failed: reply && event.status >= 400 && !(event.status === 401 && readings.length > 0),
    title,
    summary: readings.map(({ summary }) => summary).join(", "),
    fields: [
      ...fieldsOf({ URL: reply ? undefined : event.url }),
      ...readings.flatMap(({ fields }) => fields),
    ],
    wire: [...event.headers.map(([name, value]) => `${name}: ${value}`), ...bodyLines(event)],
  };
}

// What can be wrong with an Authorization header apart from its password.
import type { Parameters } from "../../wire/digest/header.js";
import { digestAlgorithm } from "../../wire/digest/response.js";

const HTTP_METHODS = ["GET", "POST", "PUT", "DELETE", "HEAD", "PATCH", "OPTIONS"];
const SIP_METHODS =
  "REGISTER INVITE ACK BYE CANCEL OPTIONS SUBSCRIBE NOTIFY PUBLISH MESSAGE REFER UPDATE PRACK INFO".split(
    " ",
  );

/** The methods that may go with a URI, the likeliest first. */
export function methodsFor(uri = ""): string[] {
  if (/^(?:sips?|tel|urn):/i.test(uri)) return SIP_METHODS;
  if (/^(?:\/|https?:)/i.test(uri)) return HTTP_METHODS;
  return [...new Set([...HTTP_METHODS, ...SIP_METHODS, "CONNECT"])];
}

function qopFault(qop: string): string | undefined {
  if (/^auth(?:-int)?$/i.test(qop)) return undefined;
  if (qop === "") return "qop is empty, and must be auth or auth-int, or be left out.";
  return qop.includes(",")
    ? "qop must be one value, and this is the server's whole list. A server may refuse it."
    : "qop must be auth or auth-int. A server may refuse this one.";
}

function ncFault(nc: string | undefined): string | undefined {
  const form = "8 hex digits, such as 00000001";
  if (!nc) return `nc is ${nc === undefined ? "missing" : "empty"}. With a qop it must be ${form}.`;
  if (!/^[\da-f]{8}$/i.test(nc)) return `nc must be ${form}. A server may refuse this one.`;
  return nc === "00000000" ? "nc is zero, and counts from 00000001. A server may refuse it." : undefined;
}

/** RFC 7616 3.4. Of a `partial` header, only what is there is judged. */
export function faultsOfForm(parameters: Parameters, partial: boolean): string[] {
  const { qop, nc, cnonce, response, algorithm } = parameters;
  if (!response) return [];
  const judged = (value: string | undefined): boolean =>
    qop !== undefined && (value !== undefined || !partial);
  const hash = digestAlgorithm(algorithm)?.hash;
  const digits = hash === "md5" ? 32 : 64;
  const missing = partial
    ? []
    : ["username", "realm", "nonce", "uri"].filter((name) => parameters[name] === undefined);
  return [
    ...missing.map((name) => `The header has no ${name}.`),
    qop !== undefined && qopFault(qop),
    judged(nc) && ncFault(nc),
    judged(cnonce) &&
      !cnonce &&
      `cnonce is ${cnonce === undefined ? "missing" : "empty"}, and a qop needs one.`,
    hash &&
      (response.length !== digits || /[^\da-f]/i.test(response)) &&
      `The response must be ${digits} hex digits with this algorithm, and has ${response.length} characters.`,
    /^[\da-f]+$/i.test(response) &&
      /[A-F]/.test(response) &&
      "The response must be in lower case. A server may refuse this one.",
  ].filter((fault) => typeof fault === "string");
}

export interface Variant {
  readonly parameters: Parameters;
  readonly mistake?: string;
}

/** The values that a client may have hashed in place of those that it sent. */
export function variantsOf(parameters: Parameters): Variant[] {
  const { username = "", uri = "", nc = "", qop, realm = "", algorithm } = parameters;
  const others: Record<string, (string | undefined)[]> = {
    nc: qop === undefined ? [] : ["00000001", nc.padStart(8, "0"), nc.replace(/^0+/, "")],
    username: [username.split("@")[0], username.includes("@") ? undefined : `${username}@${realm}`],
    uri: [
      uri.split(/[?;]/)[0],
      uri.replace(/^https?:\/\/[^/]*/i, ""),
      /^sips?:/i.test(uri) ? `sip:${realm}` : "/",
    ],
    algorithm: digestAlgorithm(algorithm)?.session ? [algorithm?.replace(/-sess$/i, "")] : [],
  };
  return Object.entries(others).flatMap(([name, values]) =>
    [...new Set(values)]
      .filter((value) => value && value !== parameters[name])
      .map((value) => ({
        parameters: { ...parameters, [name]: value },
        mistake: `it is computed with ${name}=${value}, which is not what the header has`,
      })),
  );
}

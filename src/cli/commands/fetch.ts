import type { Command } from "commander";
import { utf8 } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { checkFqdn } from "../../core/naf-id.js";
import { quote } from "../../core/text.js";
import { readUserFile } from "../../core/user-text.js";
import { challengesOf, describeOffer } from "../../me/http/digest.js";
import { httpUrl, statusText } from "../../me/http/messages.js";
import type { UaRequest } from "../../me/ua/digest-client.js";
import type { Arrival } from "../../me/ua/redirects.js";
import { headerValue } from "../../wire/http.js";
import { badUsage, choiceValue, hexValue, integerValue, repeated } from "../arguments.js";
import { bodyFields, printBody, saveBody } from "../body-output.js";
import { type MeFlags, addMeFlags, headersFrom } from "../flags.js";
import { print } from "../output.js";
import { withMe } from "../with-me.js";

interface Flags extends MeFlags {
  readonly request?: string;
  readonly header?: string[];
  readonly data?: string;
  readonly output?: string;
  readonly include?: boolean;
  readonly follow: boolean;
  readonly naf?: string;
  readonly ua?: Uint8Array;
  readonly qop?: "auth" | "auth-int";
  readonly maxAuthInt?: number;
}

/** A request's body is held in memory, because Digest sends it more than once. */
const MOST_DATA_BYTES = 1024 ** 3;

function readData(data: string): Promise<Uint8Array> | Uint8Array {
  if (!data.startsWith("@")) return utf8(data);
  return readUserFile(data === "@-" ? "/dev/stdin" : data.slice(1), {
    what: "the data",
    limitBytes: MOST_DATA_BYTES,
  });
}

async function requestFrom(target: string, flags: Flags): Promise<UaRequest> {
  const { data, request: method = data === undefined ? "GET" : "POST", naf, ua: uaProtocol, qop } = flags;
  if (!/^[a-z-]+$/i.test(method) || /^connect$/i.test(method))
    throw badUsage(`-X cannot send the method ${quote(method)}`);
  const url = httpUrl(target, "the address");
  const given = headersFrom("-H", flags.header);
  const unlessGiven = (name: string, value: string): [string, string][] =>
    headerValue(given, name.toLowerCase()) === undefined ? [[name, value]] : [];
  const type = data === undefined ? [] : unlessGiven("Content-Type", "application/x-www-form-urlencoded");
  const headers = [...unlessGiven("Accept", "*/*"), ...type, ...given];
  const body = data === undefined ? undefined : await readData(data);
  return {
    method: method.toUpperCase(),
    url,
    headers,
    body,
    naf,
    uaProtocol,
    qop,
    maxAuthIntBytes: flags.maxAuthInt,
  };
}

function failure({ response, url, anonymous }: Arrival): RefusedError {
  const message = `${url.host} answered ${statusText(response)}`;
  if (response.status !== 401)
    return new RefusedError("http-status", message, { hint: "Add -v to see the exchange." });
  return new RefusedError("no-gba-challenge", `${message}, with ${describeOffer(challengesOf(response))}`, {
    hint: anonymous
      ? `Credentials do not follow a redirect to another host. If you trust it, fetch ${url.href} itself.`
      : "A NAF's realm begins with 3GPP-bootstrapping. It leaves that out when it cannot reach the BSF.",
  });
}

async function deliver(arrival: Arrival, flags: Flags): Promise<void> {
  const { response, url } = arrival;
  const { status, headers } = response;
  if (flags.include && !flags.json) {
    print({}, undefined, [`HTTP/1.1 ${statusText(response)}`, ...headers.map((line) => line.join(": ")), ""]);
  }
  if (status >= 400) {
    await (flags.json ? response.discard() : printBody(response));
    throw failure(arrival);
  }
  if (flags.output !== undefined) await saveBody(response, flags.output);
  else if (!flags.json) await printBody(response);
  if (!flags.json) return;
  const content =
    flags.output === undefined
      ? bodyFields(await response.read(LIMITS.authIntBodyBytes))
      : { path: flags.output };
  const named = Object.fromEntries(
    headers.map(([name]) => [name.toLowerCase(), headerValue(headers, name.toLowerCase())]),
  );
  print(flags, { status, url: url.href, headers: named, ...content }, []);
}

export function define(command: Command): void {
  command
    .argument("<url>")
    .option("-X, --request <method>", "the method (default: GET, or POST with -d)")
    .option("-H, --header <header>", "a header, as `Name: value`", repeated)
    .option("-d, --data <data>", "the body; @FILE reads a file, and @- standard input")
    .option("-o, --output <file>", "write the body to a file")
    .option("-i, --include", "print the status and the headers first")
    .option("--no-follow", "do not follow redirects")
    .option("--naf <fqdn>", "the NAF's name in its realm and its key, if not the URL's host", checkFqdn)
    .option("--ua <hex>", "the Ua security protocol identifier, if not the connection's", hexValue("--ua", 5))
    .option("--qop <qop>", "insist on auth or auth-int", choiceValue("--qop", "auth", "auth-int"))
    .option(
      "--max-auth-int <bytes>",
      "the longest body to check with auth-int",
      integerValue("--max-auth-int", 0, MOST_DATA_BYTES),
    );
  addMeFlags(command).action(async (target: string, flags: Flags) => {
    const request = await requestFrom(target, flags);
    await withMe(flags, "fetch", async (me) =>
      deliver(await (await me.uaClient()).send(request, flags), flags),
    );
  });
}

import { isIP } from "node:net";
import type { Command } from "commander";
import { utf8 } from "../../../core/bytes.js";
import { systemClock } from "../../../core/clock.js";
import { RefusedError, SimstrapError } from "../../../core/errors.js";
import { LIMITS } from "../../../core/limits.js";
import { checkFqdn } from "../../../gba/naf-id.js";
import { systemRandom } from "../../../core/random.js";
import { quote } from "../../../core/text.js";
import { STANDARD_INPUT, readUserFile } from "../../../io/user-text.js";
import { challengesOf, describeOffer } from "../../../me/http/digest.js";
import { httpUrl, statusText } from "../../../me/http/messages.js";
import type { Access } from "../../../me/ua/access.js";
import type { UaClient } from "../../../me/ua/client.js";
import type { UaRequest } from "../../../me/ua/digest-client.js";
import type { KeySource } from "../../../me/ua/key-source.js";
import type { Arrival } from "../../../me/ua/redirects.js";
import { headerValue } from "../../../wire/http.js";
import { hostOf } from "../../../wire/resolve.js";
import { TLS_VERSIONS, type TlsVersion } from "../../../wire/tls/session.js";
import { badUsage, choiceValue, hexValue, integerValue, repeated } from "../../flags/values.js";
import { bodyFields, printBody, saveBody } from "./body-output.js";
import { type MeFlags, addMeFlags, headersFrom } from "../../flags/shared.js";
import { interruptible } from "../../runtime/interrupt.js";
import { print, warn } from "../../runtime/output.js";
import { networkOptions, withTrace } from "../../runtime/session.js";
import { withMe } from "../../runtime/with-me.js";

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
  readonly psk?: boolean;
  readonly cert?: string;
  readonly key?: string;
  readonly tlsVersion?: TlsVersion;
  readonly client?: "me" | "uicc";
}

/** A request's body is held in memory, because Digest sends it more than once. */
const MAX_DATA_BYTES = 1024 ** 3;

function readData(data: string): Promise<Uint8Array> | Uint8Array {
  if (!data.startsWith("@")) return utf8(data);
  return readUserFile(data === "@-" ? STANDARD_INPUT : data.slice(1), {
    what: "the data",
    limitBytes: MAX_DATA_BYTES,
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

async function accessFrom({ url, naf, uaProtocol }: UaRequest, flags: Flags): Promise<Access> {
  const { psk, tlsVersion, cert, key = cert } = flags;
  if (url.protocol !== "https:" && (psk || cert !== undefined))
    throw badUsage(`${psk ? "--psk" : "--cert"} needs an https:// URL`);
  if (key === undefined) return { psk, tlsVersion, naf, uaProtocol };
  if (cert === undefined) throw badUsage("--key goes with --cert");
  const { readKeyPair } = await import("../../../io/pem.js");
  return { psk, tlsVersion, naf, uaProtocol, ...(await readKeyPair({ cert, key })) };
}

const NO_CARD: KeySource = {
  keyMode: "me",
  uaKey: () =>
    Promise.reject(
      badUsage(
        "the NAF asks for GBA in spite of the certificate, and no card was given",
        "Check that it trusts the certificate's CA, or give --card.",
      ),
    ),
};

/** A certificate is enough by itself, so with no card named, the client has no ME behind it. */
async function withClient(
  flags: Flags,
  access: Access,
  action: (client: UaClient) => Promise<void>,
): Promise<void> {
  const { card: named, mode, client, psk, userAgent } = flags;
  if (access.cert === undefined || named !== undefined || mode === "digest" || client === "uicc" || psk) {
    return withMe(flags, "fetch", async (me, card) => {
      const inside = client === "uicc" ? await import("../../../readers/uicc-keys.js") : undefined;
      return action(await me.uaClient(access, inside?.uiccKeys(card, me)));
    });
  }
  const { openUaClient } = await import("../../../me/ua/access.js");
  const options = { ...(await networkOptions(flags)), userAgent };
  return withTrace(flags, "fetch", (trace) => {
    const opened = openUaClient(NO_CARD, access, options, {
      clock: systemClock,
      random: systemRandom,
      trace,
      warn,
    });
    return interruptible(action(opened.client)).finally(() => opened.close());
  });
}

/** A NAF's key is bound to its name, so it answers 421 to a request for any other. */
function misdirectedHint(url: URL, naf = "NAME"): string {
  if (!isIP(hostOf(url)))
    return `The server does not go by the name ${url.hostname}. Use the name in its configuration.`;
  const port = url.port || (url.protocol === "https:" ? 443 : 80);
  return `A NAF is reached by its name, to which the key is bound, and not by its IP address. Fetch ${url.protocol}//${naf}:${port}${url.pathname}, with --resolve ${naf}:${port}:${url.hostname} if the name does not resolve. The lab prints its NAFs' URLs when it starts.`;
}

function failure({ response, url, anonymous }: Arrival, { naf }: Flags): RefusedError {
  const message = `${url.host} answered ${statusText(response)}`;
  if (response.status === 421)
    return new RefusedError("http-status", message, { hint: misdirectedHint(url, naf) });
  if (response.status !== 401)
    return new RefusedError("http-status", message, { hint: "Add -vv to see the exchange." });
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
    throw failure(arrival, flags);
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
    .option("--psk", "offer the GBA key as a TLS pre-shared key")
    .option("--cert <file>", "a client certificate, in PEM")
    .option("--key <file>", "its private key, if that is in another file")
    .option("--tls-version <version>", "only 1.2, or only 1.3", choiceValue("--tls-version", ...TLS_VERSIONS))
    .option(
      "--client <where>",
      "me (the default), or uicc to use a software card's Ks_int_NAF",
      choiceValue("--client", "me", "uicc"),
    )
    .option("--naf <fqdn>", "the NAF's name in its realm and its key, if not the URL's host", checkFqdn)
    .option("--ua <hex>", "the Ua security protocol identifier, if not the connection's", hexValue("--ua", 5))
    .option("--qop <qop>", "insist on auth or auth-int", choiceValue("--qop", "auth", "auth-int"))
    .option(
      "--max-auth-int <bytes>",
      "the longest body to check with auth-int",
      integerValue("--max-auth-int", 0, MAX_DATA_BYTES),
    );
  addMeFlags(command).action(async (target: string, flags: Flags) => {
    const request = await requestFrom(target, flags);
    const access = await accessFrom(request, flags);
    try {
      await withClient(flags, access, async (client) => deliver(await client.send(request, flags), flags));
    } catch (error) {
      if (access.cert && error instanceof SimstrapError && error.code === "connection-closed")
        error.hint =
          "A server may close without a word when it does not trust the client's certificate. Read its log.";
      throw error;
    }
  });
}

import { Readable } from "node:stream";
import { fromHex } from "../core/bytes.js";
import type { CardLink } from "../apdu/card-link.js";
import { InputError } from "../core/errors.js";
import { type GbaMode, UA, checkFqdn, makeNafId } from "../gba/naf-id.js";
import { printable } from "../core/text.js";
import { Handset, type MeOptions } from "./handset.js";
import { httpUrl } from "./http/messages.js";
import type { LocalKey, LocalKeyOptions } from "./local-keys/terminal.js";
import type { Access, OpenClient, TlsAccess } from "./ua/access.js";
import type { UaClient } from "./ua/client.js";
import type { UaRequest } from "./ua/digest-client.js";
import type { KeySource } from "./ua/key-source.js";
import type { Arrival } from "./ua/redirects.js";
import type { SipDigestCredentials } from "./ub/digest-subscription.js";

export interface BootstrapResult {
  readonly mode: GbaMode;
  readonly impi: string;
  readonly btid: string;
  readonly expires: Date;
  /** The card offers GBA_U, but took the challenge only as GBA_ME. */
  readonly fellBack: boolean;
  readonly resynchronised: boolean;
  /** An rspauth with `auth-int` covered the B-TID and the lifetime. */
  readonly verified: boolean;
}

export interface NafKey {
  readonly btid: string;
  readonly nafId: Uint8Array;
  /** Ks_NAF or Ks_ext_NAF. */
  readonly key: Uint8Array;
  readonly expires: Date;
}

export type FetchOptions = Pick<RequestInit, "method" | "headers" | "body"> &
  Pick<UaRequest, "naf" | "uaProtocol" | "qop" | "maxAuthIntBytes"> &
  TlsAccess & {
    readonly redirect?: "follow" | "manual";
  };

/**
 * A handset around a card. It reads the card when first needed, and bootstraps only when it has no valid key.
 *
 * @example
 * await using card = await openCard("card.json");
 * const me = new MobileEquipment(card, { bsf: "http://bsf.lab.localhost:8750/" });
 * const response = await me.fetch("http://naf.lab.localhost:8751/whoami");
 */
export class MobileEquipment implements Disposable {
  /** @internal */
  readonly handset: Handset;
  #ua: UaClient | undefined;
  /** By what goes into their handshakes, so that no request rides on the credentials of another. */
  readonly #tlsClients = new Map<string, OpenClient>();

  /** In place of a card, an IMPI and its SIP Digest password give GBA_Digest. */
  constructor(card: CardLink | SipDigestCredentials, options: MeOptions = {}) {
    this.handset = new Handset(card, options);
  }

  /** Agrees on a new Ks with the BSF, even if the last one is still valid. */
  async bootstrap(): Promise<BootstrapResult> {
    const { stored, result } = await this.handset.withGba((gba) => gba.bootstrap());
    const { mode, btid, expires, fellBack = false, resynchronised, verified } = result;
    return { mode, impi: stored.impi, btid, expires: new Date(expires), fellBack, resynchronised, verified };
  }

  /** The key for a NAF. `uaProtocol` is the 5-byte identifier of TS 33.220 annex H, HTTP Digest's by default. */
  async nafKey(fqdn: string, uaProtocol: Uint8Array = UA.httpDigest): Promise<NafKey> {
    if (uaProtocol.length !== 5) {
      throw new InputError(
        "bad-length",
        `a Ua security protocol identifier has 5 bytes, not ${uaProtocol.length}`,
      );
    }
    const nafId = makeNafId(checkFqdn(fqdn), uaProtocol);
    const { btid, key, expires } = await this.handset.withGba((gba) => gba.nafKey(nafId));
    return { btid, nafId, key: fromHex(key), expires: new Date(expires) };
  }

  /** Like the global `fetch`, and answers a NAF's challenge with a GBA key. */
  async fetch(target: string | URL, options: FetchOptions = {}): Promise<Response> {
    const {
      method: verb,
      headers: given,
      body: content,
      redirect,
      psk,
      cert,
      key,
      tlsVersion,
      ...ua
    } = options;
    const url = httpUrl(target, "the address");
    const request = new Request(url, { method: verb, headers: given, body: content, duplex: "half" });
    // Digest may have to send the body several times, so a stream is read whole.
    const body = request.body ? new Uint8Array(await request.arrayBuffer()) : undefined;
    const client = await this.uaClient({ ...ua, psk, cert, key, tlsVersion });
    const { method, headers } = request;
    return toResponse(
      await client.send(
        { ...ua, method, url, headers: [...headers], body },
        { follow: redirect !== "manual" },
      ),
    );
  }

  /** The Ks_local that the card and this terminal share (TS 33.110). It is established if they hold none. */
  async localKey(options: LocalKeyOptions = {}): Promise<LocalKey> {
    const { Terminal } = await import("./local-keys/terminal.js");
    return new Terminal(this.handset, options).establish();
  }

  /** @internal */
  async uaClient(access: Access = {}, keys: KeySource = this.handset): Promise<UaClient> {
    const { http, options, context } = this.handset;
    const { psk, cert, key, tlsVersion, naf, uaProtocol } = access;
    if (keys === this.handset && !psk && (cert ?? key ?? tlsVersion) === undefined) {
      const { UaClient } = await import("./ua/client.js");
      return (this.#ua ??= new UaClient(
        { keys, http, anonymousHttp: http, userAgent: options.userAgent },
        context,
      ));
    }
    const { openUaClient } = await import("./ua/access.js");
    const name = JSON.stringify([keys.keyMode, psk, cert, key, tlsVersion, naf, uaProtocol]);
    const opened = this.#tlsClients.get(name) ?? openUaClient(keys, access, options, context);
    this.#tlsClients.set(name, opened);
    return opened.client;
  }

  /** Deletes every key, B-TID and TMPI that the ME holds. */
  forget(): Promise<void> {
    // A connection that was opened with a PSK would go on using it.
    this.#closeTlsClients();
    return this.handset.forget();
  }

  /** Closes its connections, but not the card. */
  close(): void {
    this.handset.close();
    this.#closeTlsClients();
  }

  #closeTlsClients(): void {
    for (const opened of this.#tlsClients.values()) opened.close();
    this.#tlsClients.clear();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

async function toResponse({ response, url }: Arrival): Promise<Response> {
  const { status, reason, headers } = response;
  const empty = [204, 205, 304].includes(status);
  if (empty) await response.discard();
  const body = empty
    ? null
    : (Readable.toWeb(Readable.from(response.stream())) as ReadableStream<Uint8Array>);
  const answer = new Response(body, {
    status,
    statusText: printable(reason),
    headers: headers.map(([name, value]) => [name, value]),
  });
  return Object.defineProperty(answer, "url", { value: url.href });
}

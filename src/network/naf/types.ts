import type { IncomingMessage, ServerResponse } from "node:http";
import type { KeyMode } from "../../gba/naf-id.js";

export interface NafMiddlewareOptions {
  /** The BSF: `aaa://` or `aaas://` for Diameter Zn, or the `http://` or `https://` root of Nbsp. */
  readonly zn: string;
  /** The names by which UEs reach this service. A request for any other gets 421. */
  readonly hostnames: readonly string[];
  /** The keys to accept, in order of preference. By default `me` and `uicc`. */
  readonly modes?: readonly KeyMode[];
  readonly allow2g?: boolean;
  /** The service whose USS to ask for; 0 by default. */
  readonly serviceId?: number;
  /** The last 5 bytes of NAF_Id. By default they follow from the connection, which a TLS terminator hides. */
  readonly uaProtocol?: Uint8Array;
  /** This NAF's Diameter identity; its first host name by default. */
  readonly originHost?: string;
  /** For `aaas://` and `https://`, in PEM: the BSF's CA, and this NAF's certificate and key. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
  readonly timeoutMs?: number;
  /** Called with the reason for each refusal, which the UE is not told. The first challenge does not count as one.
   * A wrong response is reported once its cause has been sought, which is after the UE has its answer. */
  readonly onRefusal?: (refusal: { readonly code: string; readonly message: string }) => void;
}

/** Who sent a request. */
export interface GbaUser {
  readonly btid: string;
  /** Present if the BSF tells this NAF. */
  readonly impi?: string;
  readonly keyMode: KeyMode;
  readonly expires: Date;
  /** The identities and the authorisation flags of the subscriber's USS for this service. */
  readonly uids: readonly string[];
  readonly flags: readonly number[];
}

export interface NafMiddleware extends AsyncDisposable {
  /** Sets `request.gba` and calls `next`, or else answers the request itself. */
  (request: IncomingMessage & { gba?: GbaUser }, response: ServerResponse, next: () => void): void;
  /** Closes the connection to the BSF. */
  close(): Promise<void>;
}

import { FC_GBA, kdf } from "./kdf.js";

export interface ChannelBindings {
  /** TLS_MK_Extr, which only the two ends of one connection know. */
  readonly exporter: Uint8Array;
  /** tls-server-end-point, the hash of the server's certificate. */
  readonly serverEndPoint: Uint8Array;
}

/** TS 33.222 D.1.3.2. It names no function code, so GBA's own is used. */
export function ksJsNaf(ksExtNaf: Uint8Array, { exporter, serverEndPoint }: ChannelBindings): Uint8Array {
  return kdf(ksExtNaf, FC_GBA, exporter, serverEndPoint);
}

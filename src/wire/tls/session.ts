// What GBA takes from a live TLS connection.
import type { X509Certificate } from "node:crypto";
import type { SecureContextOptions, TLSSocket } from "node:tls";
import { copy } from "../../core/bytes.js";

const suites = new WeakMap<TLSSocket, number>();
/** INTEGER 1, and the INTEGER of the TLS version up to its last byte. */
const SESSION_START = Uint8Array.of(0x02, 0x01, 0x01, 0x02, 0x02, 0x03);

/**
 * The IANA code of the negotiated suite. Node gives only its name, and a table of names would go stale, so
 * the code is read from OpenSSL's session: SEQUENCE { INTEGER, INTEGER version, OCTET STRING suite, ... }.
 */
export function cipherSuiteOf(socket: TLSSocket): number {
  let suite = suites.get(socket);
  if (suite === undefined) {
    const session = socket.getSession();
    if (!session) throw new Error("the TLS connection has closed");
    // Newer versions of Node put the server's name before it.
    const at = session.indexOf(SESSION_START);
    if (at === -1)
      throw new Error("this version of Node keeps TLS sessions in a form that is not known here");
    suite = session.readUInt16BE(at + SESSION_START.length + 3);
    suites.set(socket, suite);
  }
  return suite;
}

/** TLS_MK_Extr: 48 bytes from the exporter of RFC 5705, with no context. */
export function tlsMkExtr(socket: TLSSocket, label: string): Uint8Array {
  // In TLS 1.2 an absent context differs from an empty one. Node allows it, though its types do not.
  return copy(socket.exportKeyingMaterial(48, label, undefined as unknown as Buffer));
}

export function isTls(socket: object): socket is TLSSocket {
  return "encrypted" in socket;
}

/** The peer's certificate, if it verified. `authorized` alone is also true after a PSK handshake, which has none. */
export function verifiedCertificateOf(socket: object): X509Certificate | undefined {
  return isTls(socket) && socket.authorized ? socket.getPeerX509Certificate() : undefined;
}

export const TLS_VERSIONS = ["1.2", "1.3"] as const;

export type TlsVersion = (typeof TLS_VERSIONS)[number];

/** Options that allow this version alone, or with none given, both. */
export function onlyVersion(version?: TlsVersion): Pick<SecureContextOptions, "minVersion" | "maxVersion"> {
  return version ? { minVersion: `TLSv${version}`, maxVersion: `TLSv${version}` } : {};
}

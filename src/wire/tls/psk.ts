// The PSK suites, and how GBA names its keys in PSK-TLS (TS 24.109 5.3.3.1).
import { KEY_MODES, type KeyMode, UA, keyModeOfPrefix } from "../../gba/naf-id.js";

/** The PSK suites of TLS 1.2 with their IANA codes, ephemeral ones first. */
export const PSK_SUITES = new Map([
  [0xccac, "ECDHE-PSK-CHACHA20-POLY1305"],
  [0x00aa, "DHE-PSK-AES128-GCM-SHA256"],
  [0x00ab, "DHE-PSK-AES256-GCM-SHA384"],
  [0xccad, "DHE-PSK-CHACHA20-POLY1305"],
  [0x00a8, "PSK-AES128-GCM-SHA256"],
  [0x008c, "PSK-AES128-CBC-SHA"],
]);

/**
 * Every suite that can use a PSK, and then the certificate suites of TLS 1.2. In TLS 1.3 an external PSK goes with
 * SHA-256 (RFC 8446 4.2.11).
 */
export const PSK_CIPHERS = [
  "TLS_AES_128_GCM_SHA256",
  "TLS_CHACHA20_POLY1305_SHA256",
  ...PSK_SUITES.values(),
  "ECDHE+AESGCM",
  "ECDHE+CHACHA20",
].join(":");

export function isPskSuite(suite: number): boolean {
  return PSK_SUITES.has(suite);
}

/** TS 33.220 H.3. There is no suite in TLS 1.3, where the key is chosen first. */
export function pskUaProtocol(suite: number | undefined): Uint8Array {
  return suite === undefined ? UA.pskTls13 : UA.tls(suite);
}

export function formatPskHint(modes: readonly KeyMode[]): string {
  return modes.map((mode) => KEY_MODES[mode].prefix).join(";");
}

/** The GBA modes among a server's hints. */
export function parsePskHint(hint: string): KeyMode[] {
  return hint.split(";").flatMap((part) => keyModeOfPrefix(part.trim()) ?? []);
}

export function formatPskIdentity(mode: KeyMode, btid: string): string {
  return `${KEY_MODES[mode].prefix};${btid}`;
}

/** Undefined for an identity of another name space. */
export function parsePskIdentity(identity: string): { mode: KeyMode; btid: string } | undefined {
  const [, prefix = "", btid] = /^([^;]+);(.+)$/.exec(identity) ?? [];
  const mode = keyModeOfPrefix(prefix);
  return mode && { mode, btid };
}

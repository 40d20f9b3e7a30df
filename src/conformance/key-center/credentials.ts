// The terminal's TLS connection, with credentials that are right or wrong.
import type { ConnectionOptions } from "node:tls";
import type { Clock } from "../../core/clock.js";
import type { MeOptions } from "../../me/options.js";
import { type Dial, standardDial } from "../../me/http/dial.js";
import { pskDial } from "../../me/http/psk-dial.js";
import type { TerminalCredentials } from "../../me/local-keys/key-center-client.js";

export function dialWith(
  options: MeOptions,
  { certificate, psk }: TerminalCredentials,
  tls: ConnectionOptions = {},
): Dial {
  return psk ? pskDial(options, () => psk, tls) : standardDial(options, { ...certificate, ...tls });
}

/** A terminal certificate from a CA that the Key Center does not trust. */
export async function untrustedCertificate(clock: Clock): Promise<TerminalCredentials["certificate"]> {
  const { Authority } = await import("../../network/pki/authority.js");
  const authority = Authority.open(await Authority.generate("simstrap conform", clock), clock);
  const { cert, key } = await authority.issueForTls(["stranger.test"], "clientAuth");
  return { cert, key };
}

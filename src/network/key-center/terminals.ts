// The terminals that a Key Center trusts, TS 33.110 4.4.5 and annex F.
import { X509Certificate } from "node:crypto";
import type { TLSSocket } from "node:tls";
import type { Clock } from "../../core/clock.js";
import { InputError, RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { NamedPsk } from "../../io/psk-file.js";
import type { PskGrant } from "../http/psk-server.js";
import type { TrustedTerminal } from "./policy.js";
import { nameText } from "../../wire/pki/certificate.js";

type TerminalIds = TrustedTerminal["terminalIds"];

function untrusted(reason: string): RefusedError {
  return new RefusedError("untrusted-terminal", reason);
}

function addOnce<Value extends object>(
  map: Map<string, Value>,
  key: string,
  value: Value,
  name: string,
): void {
  if (!map.has(key)) return void map.set(key, value);
  throw new InputError("bad-config", `the Key Center is given ${name} twice`, {
    hint: "Give each credential once, with all its Terminal_IDs.",
  });
}

/**
 * Certificates are trusted one by one, never by CA. Otherwise a subscriber's certificate could pass for a
 * terminal's.
 */
export class Terminals {
  readonly #byFingerprint = new Map<string, TrustedTerminal>();
  readonly #byIdentity = new Map<string, PskGrant<TrustedTerminal>>();

  constructor(private readonly clock: Clock) {}

  trustCertificate(pem: string, terminalIds: TerminalIds): void {
    const certificate = new X509Certificate(pem);
    const name = nameOf(certificate);
    addOnce(this.#byFingerprint, certificate.fingerprint256, { name, terminalIds }, name);
  }

  trustPsk({ identity, key }: NamedPsk, terminalIds: TerminalIds): void {
    const name = `the PSK identity ${quote(identity)}`;
    addOnce(this.#byIdentity, identity, { key, holder: { name, terminalIds } }, name);
  }

  pskFor(identity: string): PskGrant<TrustedTerminal> | undefined {
    return this.#byIdentity.get(identity);
  }

  /** The terminal that a client's certificate belongs to. */
  certified(socket: TLSSocket): TrustedTerminal {
    const raw = socket.getPeerCertificate()?.raw as Buffer | undefined;
    if (!raw) throw untrusted("the client proved neither a certificate nor a pre-shared key");
    const certificate = new X509Certificate(raw);
    const terminal = this.#byFingerprint.get(certificate.fingerprint256);
    if (!terminal) throw untrusted(`${nameOf(certificate)} is not a configured terminal's`);
    const [now, { validFrom, validTo }] = [this.clock(), certificate];
    if (Date.parse(validFrom) <= now && now <= Date.parse(validTo)) return terminal;
    throw untrusted(`${terminal.name} is valid only from ${validFrom} to ${validTo}`);
  }
}

function nameOf({ subject, serialNumber }: X509Certificate): string {
  return `the certificate ${quote(nameText(subject) || serialNumber)}`;
}

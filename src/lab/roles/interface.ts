// How Zh, Zn, Nbsp and the D-Proxy start, and how they are protected.
import { isIPv4 } from "node:net";
import type { z } from "zod";
import { InputError } from "../../core/errors.js";
import type { DiameterServerOptions } from "../../network/diameter/server.js";
import type { Listening } from "../../network/http/listen.js";
import { isLocalHost } from "../../network/peers/access.js";
import { readCertificates } from "../../io/pem.js";
import type { diameterFields } from "../config/interface.js";
import type { Endpoints, LabContext } from "../context.js";

type Settings = z.output<z.ZodObject<typeof diameterFields>> &
  Pick<DiameterServerOptions, "peers"> & { hostname: string };

async function tlsOf(
  lab: LabContext,
  name: string,
  settings: Settings,
): Promise<DiameterServerOptions["tls"]> {
  const { tls, certificate, clientCa: file } = settings;
  const implied = certificate !== undefined || file !== undefined;
  if (tls === false && implied)
    throw badSettings(
      `${name}.tls is false, but ${name} has a certificate or a clientCa`,
      "Remove one or the other.",
    );
  if (!tls && !implied) return undefined;
  const clientCa = file === undefined ? undefined : await readCertificates(lab.path(file));
  const bare = (pem = ""): string => pem.replace(/\s/g, "");
  if (bare(clientCa).includes(bare(lab.authority.pem))) {
    throw badSettings(
      `${name}.clientCa is the lab's own CA, from which any subscriber can get a certificate`,
      "Make a CA for peers alone, as docs/reference/interfaces.md shows.",
    );
  }
  return { ...(await lab.certificateFor([settings.hostname], certificate)), clientCa };
}

type Protection = Partial<Omit<Settings, "port" | "realm">>;

/**
 * Two interfaces that hand out the same keys are only as safe as the weaker one. So `own` inherits each protection
 * that it does not set itself. It may go without the other's TLS only if it lists its own peers.
 */
export function inheritProtection<Own extends Protection>(
  lab: LabContext,
  [name, own]: readonly [string, Own],
  [otherName, other]: readonly [string, Protection],
): Own {
  // The bind address is inherited only if that restricts who can connect. It never exposes another port.
  const widens = other.bind !== undefined && !isLocalHost(other.bind) && isLocalHost(lab.config.bind);
  const guarded = {
    ...own,
    bind: own.bind ?? (widens ? undefined : other.bind),
    peers: own.peers ?? other.peers,
  };
  if (!other.tls && !other.certificate && !other.clientCa) return guarded;
  if (own.tls === false) {
    if (own.peers) return guarded;
    throw badSettings(
      `${name}.tls is false, but ${otherName} hands out the same keys only in TLS`,
      `Remove ${name}.tls, or list in ${name}.peers who may have keys without TLS.`,
    );
  }
  const secured = { ...guarded, tls: true, clientCa: own.clientCa ?? other.clientCa };
  if (own.certificate || own.hostname || !other.certificate) return secured;
  return { ...secured, certificate: other.certificate, hostname: other.hostname };
}

/** Zn and Nbsp are two ways to the keys of one BSF. */
export function bsfInterface(lab: LabContext, name: "zn" | "nbsp"): Settings {
  const other = name === "zn" ? "nbsp" : "zn";
  const settings = inheritProtection(lab, [name, lab.config[name]], [other, lab.config[other]]);
  return { ...settings, hostname: settings.hostname ?? lab.bsfName };
}

function badSettings(message: string, hint: string): InputError {
  return new InputError("bad-config", message, { hint });
}

/** Starts a server that hands out keys, and gives its field of the ready line. */
export async function startInterface(
  lab: LabContext,
  name: "zh" | "zn" | "nbsp" | "dProxy",
  settings: Settings,
  serve: (options: DiameterServerOptions) => Promise<Listening>,
): Promise<Endpoints> {
  const { hostname: originHost, realm: originRealm, peers, port } = settings;
  const tls = await tlsOf(lab, name, settings);
  // An unprotected interface stays on loopback, even when the top-level `bind` opens the lab to handsets.
  const follows = peers?.length || tls?.clientCa || isLocalHost(lab.config.bind);
  const address = lab.addressOf(name, { bind: settings.bind ?? (follows ? undefined : "127.0.0.1"), port });
  const { maxConnections } = lab.config;
  const server = await serve({
    ...address,
    ...lab.tracing,
    originHost,
    originRealm,
    tls,
    peers,
    maxConnections,
  });
  lab.onClose(() => server.close());
  const secure = tls ? "s" : "";
  if (name === "nbsp") return { nbsp: `http${secure}://${originHost}:${server.port}/` };
  // Few Diameter stacks know that names under .localhost are loopback, so without TLS the address is given.
  const host = !tls && isIPv4(address.host) && address.host !== "0.0.0.0" ? address.host : originHost;
  return { [name]: `aaa${secure}://${host}:${server.port}` };
}

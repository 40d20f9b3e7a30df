import { writeFileAtomic } from "../../io/atomic-file.js";
import { fromHex, hex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import { readUserText } from "../../io/user-text.js";
import { jsonReply, sendReply } from "../../network/http/reply.js";
import { createServer } from "../../network/http/server.js";
import { DigestNaf } from "../../network/naf/digest.js";
import { NafKeys } from "../../network/naf/keys.js";
import { type ApplicationServer, authenticationProxy } from "../../network/proxy/proxy.js";
import { Upstream } from "../../network/proxy/upstream.js";
import { readCertificates } from "../../io/pem.js";
import type { Endpoints, LabContext } from "../context.js";
import { uaListener } from "../ua-listener.js";

/** How long a UE may stay silent, beyond the time that its server may take. */
const UE_IDLE_MS = 6 * LIMITS.timeoutMs;

/** An application server that answers with the headers that it got. */
async function startHeadersServer(lab: LabContext): Promise<URL> {
  const server = createServer((request, response) => {
    request.resume().on("end", () => sendReply(response, jsonReply(request.headers)));
  });
  return new URL(`http://127.0.0.1:${await lab.listen("headers", server, { bind: "127.0.0.1", port: 0 })}`);
}

async function storedPseudonymKey({ folder, network }: LabContext): Promise<Uint8Array> {
  const path = await folder.once("pseudonym-key", (made) =>
    writeFileAtomic(made, `${hex(network.random(32))}\n`),
  );
  const text = await readUserText(path, { what: "the pseudonym key", limitBytes: LIMITS.protocolBodyBytes });
  return fromHex(text.trim(), `the key in ${path}`, [32]);
}

function checkRoutes(servers: readonly ApplicationServer[]): void {
  const owners = new Map<string, string>();
  for (const { name, hostnames, path } of servers) {
    for (const place of hostnames.map((host) => host + path.toLowerCase())) {
      const owner = owners.get(place) ?? name;
      if (owner !== name) {
        throw new InputError(
          "bad-config",
          `proxy.servers: ${quote(owner)} and ${quote(name)} both take ${place}`,
          {
            hint: "Give each its own path or hostnames.",
          },
        );
      }
      owners.set(place, name);
    }
  }
}

async function applicationServers(lab: LabContext): Promise<ApplicationServer[]> {
  const { proxy } = lab.config;
  const pseudonymKey = proxy.pseudonymKey ?? (await storedPseudonymKey(lab));
  const servers: ApplicationServer[] = [];
  let headersUrl: URL | undefined;
  for (const [name, given] of Object.entries(proxy.servers)) {
    const { hostnames = proxy.hostnames ?? [lab.nameOf("proxy")], ca, clientCertificate, resolve } = given;
    const url = given.url ?? (headersUrl ??= await startHeadersServer(lab));
    const tls = {
      ca: ca && (await readCertificates(lab.path(ca))),
      ...(clientCertificate && (await lab.certificateFor([], clientCertificate))),
    };
    const upstream = new Upstream(url, given.timeoutSeconds * 1000, { tls, resolve });
    lab.onClose(() => upstream.close());
    const serviceId = given.level === "participant" ? undefined : (given.serviceId ?? proxy.serviceId);
    const zn = await lab.zn({ ...proxy, hostnames }, "Proxy");
    const naf = new DigestNaf({ ...proxy, hostnames, serviceId }, zn, lab.network);
    const { maxAuthIntBytes } = proxy;
    const { acceptCertificates = true } = given;
    servers.push({
      ...given,
      acceptCertificates,
      name,
      url,
      hostnames,
      pseudonymKey,
      maxAuthIntBytes,
      naf,
      upstream,
    });
  }
  checkRoutes(servers);
  return servers;
}

export async function start(lab: LabContext): Promise<Endpoints> {
  const { proxy } = lab.config;
  const servers = await applicationServers(lab);
  const hostnames = [...new Set(servers.flatMap((server) => server.hostnames))];
  const settings = { ...proxy, hostnames };
  const { clock } = lab.network;
  // A handshake has no path, and so no server whose USS it could ask for.
  const keys = new NafKeys(await lab.zn(settings, "Proxy"), { ...proxy, serviceId: undefined }, clock);
  const { clientCertificates } = proxy;
  const listener = await uaListener(lab, "Proxy", settings, keys, (pskHolderOf) =>
    authenticationProxy(servers, lab.reporting("Proxy", "ua"), { clock, clientCertificates, pskHolderOf }),
  );
  // An upload has no total time limit, only an idle timeout.
  listener.requestTimeout = 0;
  listener.timeout =
    UE_IDLE_MS + 1000 * Math.max(...Object.values(proxy.servers).map((each) => each.timeoutSeconds));
  const port = await lab.listen("proxy", listener, proxy);
  return { proxy: `${proxy.tls ? "https" : "http"}://${hostnames[0]}:${port}/` };
}

import type { X509Certificate } from "node:crypto";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { UA } from "../../gba/naf-id.js";
import type { Handler } from "../../network/http/server.js";
import { DigestNaf } from "../../network/naf/digest.js";
import { Authority } from "../../network/pki/authority.js";
import type { IssuerSettings } from "../../network/pki/issuer.js";
import type { WimPolicy } from "../../network/pki/key-origin.js";
import { readCertificates, readKeyPair } from "../../io/pem.js";
import { certificatesAmong, isChain, validityProblemOf } from "../../wire/pki/certificate.js";
import type { Endpoints, LabContext } from "../context.js";

const INTERFACES = ["zh", "zn", "nbsp", "dProxy"] as const;

function badCa(problem: string, hint: string): InputError {
  return new InputError("bad-ca", `pkiPortal.ca ${problem}`, { hint });
}

/** Refuses a CA that Zh, Zn, Nbsp or the D-Proxy trusts, since any subscriber could then enrol and fetch keys. */
async function checkNotForPeers(lab: LabContext, chain: readonly X509Certificate[]): Promise<void> {
  for (const name of INTERFACES) {
    const { clientCa } = lab.config[name];
    const trusted =
      clientCa === undefined ? [] : certificatesAmong(await readCertificates(lab.path(clientCa)));
    if (
      trusted.some((peers) =>
        chain.some((ca) => ca.publicKey.equals(peers.publicKey) || ca.checkIssued(peers)),
      )
    )
      throw badCa(
        `is trusted by ${name}.clientCa, so any subscriber could be a peer`,
        "Make a CA for peers alone.",
      );
  }
}

async function signingCa(lab: LabContext): Promise<Pick<IssuerSettings, "authority" | "chain">> {
  const { ca: files } = lab.config.pkiPortal;
  if (!files) return { authority: lab.authority, chain: certificatesAmong(lab.authority.pem) };
  const pair = await readKeyPair({ cert: lab.path(files.cert), key: lab.path(files.key) });
  const chain = certificatesAmong(pair.cert);
  if (!chain.at(0)?.ca)
    throw badCa(
      "is not a CA's certificate",
      "It needs basicConstraints with CA:TRUE, and keyCertSign in any keyUsage.",
    );
  if (!isChain(chain))
    throw badCa("is not a chain", "Put the CA's own certificate first, and after each one its issuer's.");
  const validityProblem = validityProblemOf(chain, lab.network.clock());
  if (validityProblem)
    throw badCa(validityProblem, "Renew it, or remove the setting to sign with the lab's CA.");
  await checkNotForPeers(lab, chain);
  return {
    authority: Authority.open({ key: pair.key, cert: chain[0].toString() }, lab.network.clock),
    chain,
  };
}

async function wimPolicy(lab: LabContext): Promise<WimPolicy> {
  const { wimMakers, requireKeyOrigin, wimCodeKey } = lab.config.pkiPortal;
  const makers =
    wimMakers === undefined ? [] : certificatesAmong(await readCertificates(lab.path(wimMakers)));
  if (makers.every(({ ca }) => ca) && (makers.length > 0 || !requireKeyOrigin))
    return { makers, requireProof: requireKeyOrigin, codeKey: wimCodeKey };
  const problem =
    makers.length > 0
      ? "holds a certificate that is not a CA's"
      : "is missing, and requireKeyOrigin needs it";
  throw new InputError("bad-ca", `pkiPortal.wimMakers ${problem}`, {
    hint: "Name a file with the CA certificate of each card maker that you trust.",
  });
}

/** The portal reads requests with the X.509 library, which is slow to load. So it waits for its first client. */
async function loadPortal(lab: LabContext, settings: IssuerSettings, naf: DigestNaf): Promise<Handler> {
  const { Issuer } = await import("../../network/pki/issuer.js");
  const { pkiPortal } = await import("../../network/pki/portal.js");
  return pkiPortal(new Issuer(settings, lab.network), naf);
}

export async function start(lab: LabContext): Promise<Endpoints> {
  const { hostnames = [lab.nameOf("pki")], bind, port, lifetimeSeconds } = lab.config.pkiPortal;
  const recordFile = lab.folder.pathOf("issued-certificates.jsonl");
  const wim = await wimPolicy(lab);
  const settings = { ...(await signingCa(lab)), lifetimeSeconds, recordFile, wim };
  const naf = {
    ...lab.config.pkiPortal,
    hostnames,
    qops: ["auth-int"],
    uaProtocol: UA.pkiPortal,
    maxAuthIntBytes: LIMITS.protocolBodyBytes,
  };
  const digest = new DigestNaf(naf, await lab.zn(naf, "PKI portal"), lab.network);
  let portal: Promise<Handler> | undefined;
  const listener = lab.serve("PKI portal", "ua", async (request) =>
    (await (portal ??= loadPortal(lab, settings, digest)))(request),
  );
  return { pkiPortal: await lab.listenHttp("pkiPortal", listener, { hostname: hostnames[0], bind, port }) };
}

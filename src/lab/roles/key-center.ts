import { X509Certificate } from "node:crypto";
import { rmSync } from "node:fs";
import { writeFileAtomic } from "../../io/atomic-file.js";
import { iccidBytes } from "../../gba/identities.js";
import { makeNafId } from "../../gba/naf-id.js";
import { encodeCounterLimit } from "../../crypto/local-key.js";
import { KeyCenter } from "../../network/key-center/key-center.js";
import { createKeyCenterServer } from "../../network/key-center/service.js";
import { Terminals } from "../../network/key-center/terminals.js";
import { Authority, type KeyAndCertificate } from "../../network/pki/authority.js";
import { readCertificates } from "../../io/pem.js";
import { encodePskFile, readPskFile } from "../../io/psk-file.js";
import type { Endpoints, LabContext } from "../context.js";
import type { StoredKeyPair } from "../folder.js";

/** The issuer is a throwaway CA, so that nothing that trusts the lab's CA accepts this as a server or a subscriber. */
async function newTerminalCertificate({ network: { clock } }: LabContext): Promise<KeyAndCertificate> {
  const issuer = Authority.open(await Authority.generate("simstrap lab terminal issuer", clock), clock);
  return issuer.issueForTls(["simstrap-lab-terminal"], "clientAuth");
}

/** The ready-made terminal. Its credentials are kept in the lab's folder. */
async function trustLabTerminal(lab: LabContext, terminals: Terminals): Promise<Endpoints> {
  const { folder, network } = lab;
  const keyPair = (): Promise<StoredKeyPair> => folder.keyPair("terminal", () => newTerminalCertificate(lab));
  let pair = await keyPair();
  if (Date.parse(new X509Certificate(pair.cert).validTo) < network.clock()) {
    rmSync(pair.certPath, { force: true });
    pair = await keyPair();
  }
  const terminalPsk = await folder.once("terminal.psk", (path) =>
    writeFileAtomic(path, encodePskFile({ identity: "lab-terminal", key: network.random(32) })),
  );
  terminals.trustCertificate(pair.cert, "any");
  terminals.trustPsk(await readPskFile(terminalPsk), "any");
  return { terminalCert: pair.certPath, terminalKey: pair.keyPath, terminalPsk };
}

export async function start(lab: LabContext): Promise<Endpoints> {
  const given = lab.config.keyCenter;
  const { hostname = lab.nameOf("keycenter"), pskHint = hostname, nafGroup } = given;
  const { clock } = lab.network;

  const terminals = new Terminals(clock);
  const credentials = given.labTerminal ? await trustLabTerminal(lab, terminals) : {};
  for (const { cert, pskFile, terminalIds } of given.terminals) {
    if (cert !== undefined) terminals.trustCertificate(await readCertificates(lab.path(cert)), terminalIds);
    if (pskFile !== undefined) terminals.trustPsk(await readPskFile(lab.path(pskFile)), terminalIds);
  }

  const options = {
    ...given,
    nafId: makeNafId(hostname, given.uaProtocol),
    counterLimit: encodeCounterLimit(given.counterLimit),
    iccidOf(impi: string): Uint8Array | undefined {
      const iccid = lab.directory.byImpi(impi)?.iccid;
      return iccid === undefined ? undefined : iccidBytes(iccid);
    },
  };
  const zn = await lab.zn({ hostnames: [hostname], sendImpi: true, nafGroup }, "Key Center");
  const server = createKeyCenterServer(new KeyCenter(options, zn, clock), terminals, {
    certificate: await lab.certificateFor([hostname], given.certificate),
    pskHint,
    clock,
    reporting: lab.reporting("Key Center", "key-request"),
  });
  return {
    keyCenter: `https://${hostname}:${await lab.listen("keyCenter", server, given)}/`,
    ...credentials,
  };
}

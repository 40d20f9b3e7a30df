import { X509Certificate } from "node:crypto";
import { rmSync } from "node:fs";
import { z } from "zod";
import { writeFileAtomic } from "../../io/atomic-file.js";
import { SERVICE } from "../../gba/guss.js";
import { checkIccid, iccidBytes } from "../../gba/identities.js";
import { UA, makeNafId } from "../../gba/naf-id.js";
import { encodeCounterLimit } from "../../crypto/local-key.js";
import { terminalAppFrom, terminalIdFrom, uiccAppFrom } from "../../me/local-keys/identifiers.js";
import { KeyCenter } from "../../network/key-center/key-center.js";
import { createKeyCenterServer } from "../../network/key-center/service.js";
import { Terminals } from "../../network/key-center/terminals.js";
import { Authority, type KeyAndCertificate } from "../../network/pki/authority.js";
import { readCertificates } from "../../io/pem.js";
import { encodePskFile, readPskFile } from "../../io/psk-file.js";
import {
  certificateFiles,
  checked,
  filled,
  flag,
  hexBytes,
  hostname,
  integer,
  listenerFields,
  seconds,
  section,
} from "../config/fields.js";
import type { Endpoints, LabContext } from "../context.js";
import type { StoredKeyPair } from "../folder.js";

const terminalId = checked(terminalIdFrom);

const terminal = z
  .strictObject({
    cert: filled.optional(),
    pskFile: filled.optional(),
    terminalIds: z.union([z.literal("any"), z.array(terminalId).min(1)], {
      error: 'expected "any", or a list of Terminal_IDs in hex or as imei:DIGITS',
    }),
  })
  .refine(({ cert, pskFile }) => (cert ?? pskFile) !== undefined, "a terminal needs a cert or a pskFile");

const rule = z
  .strictObject({
    terminalId: terminalId.optional(),
    iccid: checked((digits) => iccidBytes(checkIccid(digits))).optional(),
    terminalApp: checked(terminalAppFrom).optional(),
    uiccApp: checked(uiccAppFrom).optional(),
  })
  .refine((given) => Object.keys(given).length > 0, "a rule names at least one value")
  .transform(({ terminalApp, uiccApp, ...rest }) => ({
    ...rest,
    terminalAppId: terminalApp,
    uiccAppId: uiccApp,
  }));

export const settings = section({
  ...listenerFields,
  hostname: hostname.optional(),
  certificate: certificateFiles.optional(),
  uaProtocol: hexBytes(5).default(UA.unlisted),
  pskHint: z.string().min(1).max(128).optional(),
  labTerminal: flag.default(true),
  terminals: z.array(terminal).default([]),
  blockedTerminals: z.array(terminalId).default([]),
  allow: z.array(rule).optional(),
  deny: z.array(rule).default([]),
  requireUss: flag.default(true),
  serviceId: integer(0).default(SERVICE.localKeys),
  nafGroup: filled.optional(),
  lifetimeSeconds: seconds.default(24 * 3600),
  counterLimit: section({
    masterSas: integer(0, 0xffff).default(256),
    connectionSas: integer(0, 0xffffffff).default(256),
    transactions: integer(0).default(65536),
  }),
});

/** Its issuer is thrown away, so that nothing that trusts the lab's CA takes it for a server or a subscriber. */
async function newTerminalCertificate({ network: { clock } }: LabContext): Promise<KeyAndCertificate> {
  const issuer = await Authority.open(await Authority.generate("simstrap lab terminal issuer", clock), clock);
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

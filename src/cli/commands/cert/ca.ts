import type { X509Certificate } from "node:crypto";
import { createInterface } from "node:readline";
import { InputError, RefusedError } from "../../../core/errors.js";
import { LIMITS } from "../../../core/limits.js";
import { printable, quote } from "../../../core/text.js";
import { readUserFile } from "../../../io/user-text.js";
import { fetchCa } from "../../../me/certificates/ca.js";
import { CertificateFile } from "../../../me/certificates/files.js";
import { type CaQuery, OWN_CA, caNamed, issuerOf } from "../../../wire/pki/ca-query.js";
import { decodeCertificates } from "../../../wire/pki/certificate.js";
import { badUsage } from "../../flags/values.js";
import { print, table } from "../../runtime/output.js";
import { withMe } from "../../runtime/with-me.js";
import { type PortalFlags, describe, portalOf } from "./shared.js";

export interface CaFlags extends PortalFlags {
  readonly issuer?: string;
  readonly issuerOf?: string;
  readonly yes?: boolean;
}

async function queryOf({ issuer, issuerOf: path }: CaFlags): Promise<CaQuery> {
  if (issuer !== undefined && path !== undefined) throw badUsage("give --issuer or --issuer-of, not both");
  if (issuer !== undefined) return caNamed(issuer);
  if (path === undefined) return OWN_CA;
  const content = await readUserFile(path, { what: "the certificate", limitBytes: LIMITS.cardFileBytes });
  const certificate = decodeCertificates(content)?.[0];
  if (certificate) return issuerOf(certificate);
  throw new InputError("bad-pem", `${quote(path)} is not a certificate`, {
    hint: "It takes certificates alone, in PEM or DER.",
  });
}

async function saysYes(question: string): Promise<boolean> {
  process.stderr.write(question);
  for await (const line of createInterface({ input: process.stdin })) return /^y(es)?$/i.test(line.trim());
  return false;
}

/** TS 33.221 4.6.2: a CA is trusted only if the user accepts it. */
async function confirm(ca: X509Certificate): Promise<void> {
  const shown = ["The portal's rspauth verified. It sent this CA:", ...table(describe(ca).rows)];
  process.stderr.write(`${shown.map(printable).join("\n")}\n`);
  if (process.stdin.isTTY && (await saysYes("Trust it? [y/N] "))) return;
  throw new RefusedError(
    "not-confirmed",
    `the CA with the fingerprint ${ca.fingerprint256} was not accepted, so nothing was saved`,
    {
      hint: "Answer y at a terminal, or add --yes.",
    },
  );
}

export async function run(flags: CaFlags): Promise<void> {
  const [portal, query] = [portalOf(flags), await queryOf(flags)];
  const ca = await withMe(flags, "cert ca", (me) => fetchCa(me, portal, query));
  const file = new CertificateFile(
    flags.out,
    (old) => flags.force ?? old.every(({ publicKey }) => publicKey.equals(ca.publicKey)),
  );
  await file.check();
  if (!flags.yes) await confirm(ca);
  await file.write([ca]);

  const { fields, rows } = describe(ca);
  const saved = ["saved", `${flags.out}, for --cacert or SIMSTRAP_CACERT`];
  print(flags, { ...fields, cert: flags.out }, table(flags.yes ? [...rows, saved] : [saved]));
}

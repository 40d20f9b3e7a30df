import type { X509Certificate } from "node:crypto";
import { isoTime } from "../../../core/clock.js";
import { checkFqdn } from "../../../gba/naf-id.js";
import type { Portal } from "../../../me/certificates/portal.js";
import { httpUrl } from "../../../me/http/messages.js";
import { fingerprintOf, nameText } from "../../../wire/pki/certificate.js";
import { badUsage } from "../../flags/values.js";
import type { MeFlags } from "../../flags/shared.js";

export interface PortalFlags extends MeFlags {
  readonly portal?: string;
  readonly naf?: string;
  readonly ua?: Uint8Array;
  readonly out: string;
  readonly force?: boolean;
}

export function portalOf({ portal, naf, ua }: PortalFlags): Portal {
  if (portal === undefined)
    throw badUsage(
      "no PKI portal was given",
      "Give --portal or SIMSTRAP_PKI_PORTAL. The lab prints its own as pkiPortal.",
    );
  return { url: httpUrl(portal, "the PKI portal"), naf: naf && checkFqdn(naf), uaProtocol: ua };
}

/** A certificate as JSON fields, and as rows of a table. */
export function describe(certificate: X509Certificate): { fields: object; rows: (string | undefined)[][] } {
  const fields = {
    subject: nameText(certificate.subject),
    issuer: nameText(certificate.issuer),
    serialNumber: certificate.serialNumber.toLowerCase(),
    expires: isoTime(Date.parse(certificate.validTo)),
    fingerprint: fingerprintOf(certificate),
  };
  const rows = [
    ["subject", fields.subject],
    ["also", certificate.subjectAltName],
    ["issuer", fields.issuer],
    ["serial", fields.serialNumber],
    ["expires", fields.expires],
    ["SHA-256", certificate.fingerprint256],
  ];
  return { fields, rows };
}

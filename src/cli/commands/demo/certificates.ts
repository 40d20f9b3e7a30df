// The demo's chapter on subscriber certificates.
import { isoTime } from "../../../core/clock.js";
import { enrol, newKey } from "../../../me/certificates/enrol.js";
import { nameText } from "../../../wire/pki/certificate.js";
import { makeRequest } from "../../../wire/pki/request.js";
import { keyKind } from "../../../wire/pki/signing.js";
import { type Chapter, statusesOf } from "./story.js";

const enrolment: Chapter = async ({ lab, me, events }) => {
  const request = await makeRequest(await newKey());
  const { chain } = await enrol(me, { url: new URL(lab.endpoints.pkiPortal) }, request);
  const [{ subject, publicKey, validTo }] = chain;
  return {
    title: `It enrols a new ${keyKind(publicKey)} key at the PKI portal`,
    facts: [
      [
        "PKCS#10",
        `${statusesOf(events)}; rspauth and a chain of ${chain.length} verified; until ${isoTime(Date.parse(validTo))}`,
      ],
      ["subject", nameText(subject)],
    ],
  };
};

export const chapters: readonly Chapter[] = [enrolment];

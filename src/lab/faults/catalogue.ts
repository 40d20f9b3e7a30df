// The faults of `lab --fault`. The conformance suite `ue` tests a client with the same faults.
import { BoundedMap } from "../../core/bounded-map.js";
import { fromUtf8, utf8 } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { domainOf } from "../../gba/identities.js";
import { TMPI_DOMAIN } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { AUTN_MAC_OFFSET } from "../../crypto/aka.js";
import { refusal } from "../../network/http/reply.js";
import { gbaRealm, parseGbaRealms } from "../../wire/digest/gba.js";
import { parseAuthorization } from "../../wire/digest/header.js";
import type { FaultName } from "../types.js";
import { editBootstrappingInfo } from "./bootstrapping-info.js";
import { editVector, withRes } from "./vectors.js";
import { type Wrapper, editChallenge, editHeader, editProof, withoutCredentials } from "./wrapper.js";

const REMEMBERED_BTIDS = 10_000;
/** RFC 2606 reserves this name, so no real host has it. */
export const FOREIGN_NAF = "another-naf.invalid";

const forgedRspauth = editProof(({ rspauth = "" }) => ({
  rspauth: (rspauth.startsWith("0") ? "1" : "0") + rspauth.slice(1),
}));

/** A B-TID is either always refused or always accepted, so a client can get in only by bootstrapping again. */
function everyOtherBtidExpired(): Wrapper {
  const expired = new BoundedMap<string, boolean>(REMEMBERED_BTIDS);
  let latest = false;
  return {
    async ua(request, next) {
      const { username, response } = parseAuthorization(request.headers.authorization) ?? {};
      if (!username || !response) return next(request);
      if (expired.get(username) === undefined) expired.set(username, (latest = !latest));
      return next(expired.get(username) ? withoutCredentials(request) : request);
    },
  };
}

export const FAULTS = {
  "bsf-wrong-mac": {
    does: "the challenge's MAC is wrong",
    make: () =>
      editVector(({ vector }) => ({
        ...vector,
        autn: vector.autn.map((byte, at) => (at === AUTN_MAC_OFFSET ? ~byte : byte)),
      })),
  },
  "bsf-old-sqn": {
    does: "each bootstrap starts with an SQN of 0, and needs an AUTS",
    make: () => editVector(({ vector, request, remake }) => (request.resync ? vector : remake({ sqn: 0 }))),
  },
  "bsf-zero-in-res": {
    does: "RES holds a zero byte, which is lawful",
    // The last byte is avoided, because GBA_U flips one of its bits.
    make: () => editVector((original) => withRes(original, (xres) => xres.subarray(1, -1).includes(0))),
  },
  "bsf-extended-xml": {
    does: "the XML has line breaks, and an unknown attribute and element, which is lawful",
    make: () =>
      editBootstrappingInfo((xml) =>
        xml
          .replace("<BootstrappingInfo ", '$&release="next" ')
          .replace(
            "</lifetime>",
            '$&<Extension><note xmlns="urn:example:simstrap">ignore me</note></Extension>',
          )
          .replaceAll("><", ">\r\n<"),
      ),
  },
  "bsf-forged-rspauth": { does: "the BSF's rspauth is wrong", make: () => ({ ub: forgedRspauth }) },
  "bsf-no-rspauth": {
    does: "the BSF sends no Authentication-Info",
    make: () => ({ ub: editHeader("Authentication-Info", () => undefined) }),
  },
  "bsf-changed-body": {
    does: "the lifetime is changed after rspauth was computed",
    make: () => ({
      async ub(request, next) {
        const reply = await next(request);
        const later = (_: string, year: string): string => `<lifetime>${Number(year) + 4}`;
        return { ...reply, body: utf8(fromUtf8(reply.body).replace(/<lifetime>(\d{4})/, later)) };
      },
    }),
  },
  "bsf-forgets-tmpi": {
    does: "the BSF knows no TMPI",
    make: () => ({
      async ub(request, next) {
        const { username: subject = "" } = parseAuthorization(request.headers.authorization) ?? {};
        if (domainOf(subject) !== TMPI_DOMAIN) return next(request);
        return refusal(403, { result: "unknown-tmpi", subject, reason: "the fault bsf-forgets-tmpi" });
      },
    }),
  },
  "naf-wrong-realm": {
    does: "the NAF's realm names another host",
    make: () => ({
      ua: editChallenge(({ realm = "" }) => ({ realm: realm.replace(/@.*/, `@${FOREIGN_NAF}`) })),
    }),
  },
  "naf-other-key": {
    does: "the NAF asks an ME for Ks_int_NAF, and a UICC for Ks_ext_NAF",
    make: () => ({
      ua: editChallenge(({ realm = "" }) => {
        const [{ mode, fqdn }] = parseGbaRealms(realm);
        return { realm: gbaRealm(mode === "uicc" ? "me" : "uicc", fqdn) };
      }),
    }),
  },
  "naf-forged-rspauth": { does: "the NAF's rspauth is wrong", make: () => ({ ua: forgedRspauth }) },
  "naf-renegotiates": {
    does: "the NAF takes every other B-TID for expired, starting with the first",
    make: everyOtherBtidExpired,
  },
} satisfies Record<FaultName, { does: string; make: () => Wrapper }>;

export function faultNamed(name: string): { does: string; make: () => Wrapper } {
  if (Object.hasOwn(FAULTS, name)) return FAULTS[name as FaultName];
  throw new InputError("unknown-fault", `the lab has no fault ${quote(name)}`, {
    hint: `Its faults are ${Object.keys(FAULTS).join(", ")}.`,
  });
}

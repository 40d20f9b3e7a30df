// How the suite judges:
// The URL is a resource that the card's subscriber may read, and the suite sends it only GET. Any answer but 400, 401,
// 403, 407, 421 and 5xx counts as served, so a 404 will do. So does an error that carries `rspauth`. An `https://` URL
// adds the cases of TLS, and those of PSK-TLS if the NAF takes a PSK.
// - The suite is a client in the ME. Against a NAF that takes only Ks_int_NAF or GBA_Digest, it checks the challenge
//   and TLS, and skips the rest.
// - A NAF may list several realms in one string, use MD5-sess, send no `rspauth`, or have PSK-TLS alone.
// - The TLS profile is that of TS 33.210 6.2, to which TS 33.222 refers. The suite checks the versions and the suites
//   with no encryption or no authentication, and not each release's list of suites.
import type { CardLink } from "../../apdu/card-link.js";
import { codeOf } from "../../core/errors.js";
import { MobileEquipment } from "../../me/mobile-equipment.js";
import type { MeOptions } from "../../me/options.js";
import { checkHeaders } from "../../me/http/messages.js";
import { publicUrl } from "../../trace/about.js";
import type { Suite } from "../case.js";
import { CHALLENGE_CASES } from "./challenge.js";
import { DIGEST_CASES } from "./digest.js";
import { CERTIFICATE } from "./handshakes.js";
import { PROXY_CASES } from "./proxy.js";
import { PSK_CASES } from "./psk.js";
import { RENEGOTIATION_CASES } from "./renegotiation.js";
import { type NafChoices, TestedNaf } from "./tested-naf.js";
import { TLS_CASES } from "./tls.js";

export interface NafTarget extends MeOptions, NafChoices {
  readonly card: CardLink;
}

/** Checks the certificate and the bootstrap first, since a fault in either would fail every case. */
async function reach(naf: TestedNaf): Promise<void> {
  try {
    await naf.get();
  } catch (error) {
    const inTls = ["tls-failed", "connection-closed"].includes(codeOf(error) ?? "");
    if (!inTls || (await CERTIFICATE.missing(naf)) === undefined) throw error;
  }
  await naf.handset.withGba((gba) => gba.bootstrap());
}

export const nafSuite: Suite<NafTarget, TestedNaf> = {
  name: "naf",
  cases: [
    ...CHALLENGE_CASES,
    ...DIGEST_CASES,
    ...TLS_CASES,
    ...PSK_CASES,
    ...PROXY_CASES,
    ...RENEGOTIATION_CASES,
  ],
  async open(target, trace) {
    checkHeaders(target.headers ?? []);
    const naf = new TestedNaf(target, new MobileEquipment(target.card, { ...target, trace }));
    try {
      await reach(naf);
      return naf;
    } catch (error) {
      naf.close();
      throw error;
    }
  },
  close: (naf) => naf.close(),
  dependents: {
    "challenge.realm": ["digest.accepted"],
    "digest.each-request": ["digest", "tls.key-by-suite", "proxy", "renegotiation"],
    "digest.offers": ["digest.rspauth", "digest.integrity"],
    "digest.wrong-key": ["digest.uicc-realm"],
    "psk.hint": ["psk.tls-1-2"],
    "renegotiation.unknown-btid": ["renegotiation.expired"],
    "renegotiation.new-key": ["renegotiation.expired"],
  },
  describe: ({ choices }) => `NAF ${publicUrl(choices.url)}`,
};

// GBA_Digest: a SIP Digest password in place of a card (TS 33.220 M.6.3).
import type { TLSSocket } from "node:tls";
import { fromHex, utf8 } from "../../core/bytes.js";
import { bsfFromImpi, checkImpi, domainOf } from "../../gba/identities.js";
import { GBA_DIGEST_EXPORTER, gbaDigestKs, gbaDigestPasswd } from "../../crypto/gba-digest.js";
import { passwordHash } from "../../wire/digest/response.js";
import { tlsMkExtr } from "../../wire/tls/session.js";
import { inCharset } from "../http/digest.js";
import type { Subscription } from "./subscription.js";

export interface SipDigestCredentials {
  readonly impi: string;
  readonly password: string;
}

// Ub refuses a URL that is not https:// before any of this runs.
const binding = (tls?: TLSSocket): Uint8Array => tlsMkExtr(tls as TLSSocket, GBA_DIGEST_EXPORTER);

export function digestSubscription({ impi, password }: SipDigestCredentials): Subscription {
  return {
    impi: checkImpi(impi),
    bsfAddress: bsfFromImpi(impi),
    realm: domainOf(impi),
    modes: ["GBA_Digest"],
    answer(challenge) {
      const { algorithm, realm, nonce } = challenge;
      const ha1 = fromHex(
        passwordHash(algorithm, inCharset(challenge, impi), realm, inCharset(challenge, password)),
      );
      return Promise.resolve({
        password: (tls) => gbaDigestPasswd(ha1, binding(tls)),
        agreed: (response, tls) => ({
          mode: "GBA_Digest",
          rand: utf8(nonce),
          ks: gbaDigestKs(ha1, binding(tls), fromHex(response)),
        }),
      });
    },
  };
}

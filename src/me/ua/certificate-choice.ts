// The ME's choice among its certificates, by the server's list of CAs: TS 33.222 annex B.
import { type KeyObject, type X509Certificate, createPrivateKey } from "node:crypto";
import { decodeTlvs, encodeTlv } from "../../apdu/tlv.js";
import { BoundedMap } from "../../core/bounded-map.js";
import { certificatePem, certificatesAmong, hasIssued } from "../../wire/pki/certificate.js";
import { OtherCasListed, isListed } from "../http/ca-gate.js";
import { type Dial, REMEMBERED_ORIGINS, type TlsSettings } from "../http/dial.js";

export interface ClientCertificate {
  /** With those of its CAs that were given. */
  readonly cert: string;
  readonly key: string;
  readonly issuers: readonly Uint8Array[];
}

const PRIVATE_KEY = /-----BEGIN ([A-Z ]*PRIVATE KEY)-----[^-]+-----END \1-----/g;
const VERSION_TAG = 0xa0;

/** RFC 5280 4.1: the issuer follows the optional version, the serial number and the signature's algorithm. */
function issuerName({ raw }: X509Certificate): Uint8Array {
  const [signed] = decodeTlvs(decodeTlvs(raw)[0].value);
  const fields = decodeTlvs(signed.value);
  const { tag, value } = fields[fields[0].tag === VERSION_TAG ? 3 : 2];
  return encodeTlv(tag, value);
}

function chainOf(leaf: X509Certificate, all: readonly X509Certificate[]): X509Certificate[] {
  const issuer = all.find((each) => each !== leaf && hasIssued(each, leaf));
  return [
    leaf,
    ...(issuer
      ? chainOf(
          issuer,
          all.filter((each) => each !== leaf),
        )
      : []),
  ];
}

/** Each certificate in `cert` that has its key in `key`, in their order. */
export function clientCertificatesIn(cert: string, key: string): ClientCertificate[] {
  const all = certificatesAmong(cert);
  const keys = new Map<string, KeyObject>(
    (key.match(PRIVATE_KEY) ?? []).map((pem) => [pem, createPrivateKey(pem)]),
  );
  return all.flatMap((leaf) => {
    const [own] = [...keys].find(([, each]) => leaf.checkPrivateKey(each)) ?? [];
    if (own === undefined) return [];
    const chain = chainOf(leaf, all);
    return [{ cert: chain.map(certificatePem).join(""), key: own, issuers: chain.map(issuerName) }];
  });
}

/** Offers the first certificate. If the server lists other CAs, it connects again with one that fits, or with none. */
export function choosingDial(
  certificates: readonly ClientCertificate[],
  dialWith: (tls: TlsSettings) => Dial,
  warn: (text: string) => void,
): Dial {
  const offers = certificates.map((certificate) => ({ ...certificate, dial: dialWith(certificate) }));
  const withNone = dialWith({});
  const chosen = new BoundedMap<string, Dial>(REMEMBERED_ORIGINS);
  return async (url, peer, signal) => {
    try {
      return await (chosen.get(url.origin) ?? offers[0].dial)(url, peer, signal);
    } catch (error) {
      if (!(error instanceof OtherCasListed)) throw error;
      const fitting = offers.find(({ issuers }) => isListed(issuers, error.listed));
      if (fitting) chosen.set(url.origin, fitting.dial);
      else warn(`no client certificate is sent, because ${url.host} lists only other CAs`);
      return (fitting?.dial ?? withNone)(url, peer, signal);
    }
  };
}

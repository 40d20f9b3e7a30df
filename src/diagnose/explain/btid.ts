import { fromBase64 } from "../../core/bytes.js";
import { domainOf } from "../../gba/identities.js";
import { TMPI_DOMAIN } from "../../gba/naf-id.js";
import { parsePskIdentity } from "../../wire/tls/psk.js";
import { type Explanation, type Found, rows, took } from "./explanation.js";
import type { Line } from "./paste.js";

/** TS 33.220 4.5.2 step 7. A BSF may name its sessions in another way. */
export function randIn(btid: string): Uint8Array | undefined {
  const rand = fromBase64(btid.slice(0, Math.max(0, btid.lastIndexOf("@"))));
  return rand?.length === 16 ? rand : undefined;
}

export function explainBtid(text: string): Explanation {
  const btid = parsePskIdentity(text)?.btid ?? text;
  const [rand, domain] = [randIn(btid), domainOf(btid)];
  if (domain.toLowerCase() === TMPI_DOMAIN) {
    return {
      kind: "btid",
      title: "A TMPI",
      fields: rows({ tmpi: ["TMPI", btid] }),
      findings: [
        "It stands for an IMPI on Ub, and only the BSF that made it knows which. A NAF needs a B-TID.",
      ],
    };
  }
  return {
    kind: "btid",
    title: "A B-TID",
    fields: rows({ btid: ["B-TID", btid], rand: ["RAND", rand], domain: ["BSF's domain", domain] }),
    findings: [
      rand
        ? "With this RAND and the subscriber's keys, `simstrap derive` gives the keys of this bootstrap."
        : "Its first part is not a RAND in base64. Either this BSF names sessions in its own way, or this is an IMPI.",
    ],
  };
}

const BY_FORM = /(?<![A-Za-z\d+])(?:[A-Za-z\d+/]{22}==|[A-Za-z\d+/]{32}(?=@tmpi\.))@[\w.-]{0,252}\w/g;
const BY_LABEL = /\b(?:b-?tid|transaction-identifier)\W{1,8}?([\w+/=.-]{1,256}@[\w.-]{0,252}\w)/gi;

export function findBtids(lines: readonly Line[]): Found[] {
  return lines.flatMap(({ number: line, text }) => {
    // In a URL or a form, these characters are escaped.
    const plain = text.replace(/%(?:2b|2f|3d|40)/gi, decodeURIComponent);
    if (!plain.includes("@")) return [];
    const found = (btid: string, sign: string): Found => ({
      kind: "btid",
      line,
      identity: btid,
      explain: () => ({ ...explainBtid(btid), taken: [took(line, "an identifier", sign)] }),
    });
    const byForm = plain.match(BY_FORM)?.map((btid) => found(btid, "its form"));
    return byForm ?? [...plain.matchAll(BY_LABEL)].map(([, btid]) => found(btid, "its label"));
  });
}

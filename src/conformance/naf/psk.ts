// TLS with the GBA key as its pre-shared key, which is optional.
import { KEY_MODES } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { usedPsk } from "../../me/http/psk-dial.js";
import type { UaKey } from "../../me/ua/key-source.js";
import { parsePskHint } from "../../wire/tls/psk.js";
import { TLS_VERSIONS, type TlsVersion, isTls } from "../../wire/tls/session.js";
import { type Case, type Need, broken, check, skip } from "../case.js";
import { type Received, describeAnswer } from "../probing.js";
import { prerequisite } from "../prerequisite.js";
import { wrongKey } from "./digest.js";
import { HTTPS, PSK_SUITES, gbaDial, handshake, handshakeFailure, pskHint } from "./handshakes.js";
import { unknownBtid } from "./renegotiation.js";
import type { TestedNaf } from "./tested-naf.js";

interface Visit {
  readonly answer: Received;
  /** False if the NAF used its certificate instead of the PSK. */
  readonly keyed: boolean;
}

/** One request with no Digest, on a connection that offers a PSK. A string tells why TLS failed. */
async function visit(
  naf: TestedNaf,
  version: TlsVersion,
  change?: (own: UaKey) => UaKey,
): Promise<Visit | string> {
  let keyed = false;
  const http = naf.client(async (...parts) => {
    const socket = await gbaDial(naf, version, change)(...parts);
    keyed = isTls(socket) && usedPsk(socket);
    return socket;
  });
  try {
    return { answer: await naf.get({ http }), keyed };
  } catch (error) {
    return handshakeFailure(naf, error);
  }
}

const hints: Case<TestedNaf> = {
  id: "psk.hint",
  clause: "TS 24.109 5.3.3.1.2",
  level: "shall",
  title: "A NAF that picks a PSK suite of TLS 1.2 names its GBA keys in psk_identity_hint",
  needs: [PSK_SUITES],
  async steps(naf) {
    const hint = (await pskHint(naf)) ?? "";
    check(
      parsePskHint(hint).length > 0,
      `a hint such as ${KEY_MODES.me.prefix}`,
      hint ? quote(hint) : "no hint",
    );
    return quote(hint);
  },
};

const ME_HINT: Need<TestedNaf> = {
  name: "the ME's key",
  async missing(naf) {
    const modes = parsePskHint((await pskHint(naf)) ?? "");
    return modes.length === 0 || modes.includes("me") ? undefined : "the NAF's hint leaves out the ME's key";
  },
};

const ADMITS = prerequisite<TestedNaf>("PSK-TLS 1.2 with the ME's key", {
  id: "psk.tls-1-2",
  clause: "TS 33.222 5.4.0 step 4",
  level: "shall",
  title: "In TLS 1.2, the key of the negotiated suite completes the handshake, and needs no Digest",
  needs: [PSK_SUITES, ME_HINT],
  async steps(naf) {
    const result = await visit(naf, "1.2");
    if (typeof result === "string") broken("a handshake with the right key", result);
    naf.checkAdmitted(result.answer, "the right PSK");
  },
});

export const PSK_CASES: readonly Case<TestedNaf>[] = [
  hints,
  ADMITS.case,
  {
    id: "psk.tls-1-3",
    clause: "TS 24.109 5.3.3.1.3",
    level: "shall",
    title: "In TLS 1.3, a NAF that takes the PSK completes the handshake, and needs no Digest",
    needs: [HTTPS, ME_HINT],
    async steps(naf) {
      const result = await visit(naf, "1.3");
      if (typeof result !== "string") {
        if (!result.keyed) skip("in TLS 1.3 the NAF goes on with its certificate");
        return naf.checkAdmitted(result.answer, "the right PSK");
      }
      const speaksIt = typeof (await handshake(naf, { minVersion: "TLSv1.3" })) !== "string";
      // A binder that does not verify shows that the NAF took the identity, and has another key for it.
      if (!speaksIt && !/decrypt error|illegal parameter/.test(result)) skip("the NAF has no PSK in TLS 1.3");
      broken("a handshake with the right key", result);
    },
  },
  {
    id: "psk.wrong-key",
    clause: "TS 33.222 5.4.0",
    level: "shall",
    title: "A true B-TID with a wrong key is not served, in either version",
    needs: [ADMITS],
    async steps(naf) {
      for (const version of TLS_VERSIONS) {
        const result = await visit(naf, version, wrongKey);
        if (typeof result !== "string")
          await naf.checkRefused(Promise.resolve(result.answer), `a wrong PSK in TLS ${version}`);
      }
    },
  },
  {
    id: "psk.unknown-btid",
    clause: "TS 24.109 5.3.3.4",
    // The clause speaks of a key that has expired, which a NAF may tell from one that never was.
    level: "should",
    title:
      "In TLS 1.2, a B-TID that the BSF does not know gets handshake_failure, the request to bootstrap again",
    needs: [ADMITS],
    async steps(naf) {
      const result = await visit(naf, "1.2", unknownBtid(naf.handset.context.random));
      const came = typeof result === "string" ? result : `a handshake, and ${describeAnswer(result.answer)}`;
      check(/alert handshake failure/.test(came), "the alert handshake_failure", came);
    },
  },
];

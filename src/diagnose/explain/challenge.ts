// What a WWW-Authenticate header asks for.
import { parseGbaRealms } from "../../wire/digest/gba.js";
import type { Parameters } from "../../wire/digest/header.js";
import { checkChallenge } from "./aka.js";
import { type Clues, type Explanation, combined, faulty, rows } from "./explanation.js";
import { readNonce } from "./nonce.js";

const KEYS = {
  me: "Ks_(ext)_NAF",
  uicc: "Ks_int_NAF, which stays on the card",
  digest: "the Ks_NAF of GBA_Digest",
};

export const namesAka = (algorithm = ""): boolean => /^AKAv\d/i.test(algorithm);
export const namesAkaV2 = (algorithm = ""): boolean => /^AKAv2/i.test(algorithm);

/** In a `partial` header, a parameter that is absent may only have been left out of the log. */
export async function explainChallenge(
  { realm, nonce = "", algorithm, qop, stale }: Parameters,
  clues: Clues,
  partial = false,
): Promise<Explanation> {
  const realms = parseGbaRealms(realm ?? "");
  const aka = namesAka(algorithm);
  const unknown = partial && algorithm === undefined && realms.length === 0;
  const read = aka || unknown ? readNonce(nonce) : undefined;
  const findings = [
    ...realms.map(({ mode, fqdn }) => `The NAF ${fqdn} asks for ${KEYS[mode]}.`),
    aka && !read && "The nonce is not RAND and AUTN in base64, so no card can answer it.",
    namesAkaV2(algorithm) && "It asks for AKAv2 (RFC 4169), and Ub uses AKAv1.",
    !aka &&
      !unknown &&
      realms.length === 0 &&
      "It offers neither AKA nor a GBA realm, so this is no BSF or NAF.",
    qop === undefined && !partial && "It has no qop, so a client must use the old form of RFC 2069.",
    stale?.toLowerCase() === "true" && "Only the nonce was stale: the same key will do with this new one.",
  ].filter((finding) => typeof finding === "string");
  const fields = rows({
    realm: ["realm", realm],
    algorithm: ["algorithm", algorithm ?? (partial ? undefined : "MD5")],
    qop: ["qop", qop],
  });
  return {
    kind: "challenge",
    title: "A WWW-Authenticate header",
    ...combined(
      { fields, findings: [] },
      faulty([read?.fault]),
      read && (await checkChallenge(read.challenge, clues)),
      { fields: [], findings },
    ),
  };
}

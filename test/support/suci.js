import { Uicc, withSuci } from "#test/index/uicc.js";
import { SUBSCRIBER } from "./card.js";
import { bytes, vectors } from "./vectors.js";

/** The sets of TS 33.501 C.4: profiles A and B, each for an IMSI and for a NAI. */
export const [SET_A, SET_A_NAI, SET_B, SET_B_NAI] = vectors("suci").sets;
export const IMSI = "274012001002086";

export const outputOf = (set) => set.ephemeralPublicKey + set.ciphertext + set.mac;
export const keyOf = (set, id = 27) => ({ profile: set.profile, id, publicKey: bytes(set.homePublicKey) });

/** A card with the subscriber and the key of a set, under key id 27 and routing indicator 678. It draws the set's ephemeral key. */
export function suciCard(set, computedBy, options) {
  const card = new Uicc({ ...SUBSCRIBER, imsi: IMSI, mncLength: 3 }, options);
  const { state } = withSuci(card, { keys: [keyOf(set)], computedBy, routingIndicator: "678" });
  return new Uicc(state, { random: () => bytes(set.ephemeralPrivateKey) });
}

// Imports a whole profile in process.
import { fromProfile, parseProfile } from "#test/index/profiles.js";
import { A } from "#test/support/subscriber-files.js";
import { bytes, hex } from "#test/support/vectors.js";

export const KEYS = { k: bytes(A.k), opc: bytes(A.opc) };

/** The card, its card file and the warnings. `send` starts with the USIM selected, and fetches any response. */
export async function imported(source, options = {}) {
  const read = await parseProfile(Buffer.from(source), "profile");
  const { cards, warnings } = await fromProfile(read, "profile", { card: {}, ...options });
  const uicc = cards[0].build();
  const document = JSON.parse(uicc.serialize());
  const send = (command) => {
    const response = hex(uicc.process(bytes(command)));
    return /^61..$/.test(response) ? send(`00c00000${response.slice(2)}`) : response;
  };
  send("00a4040c07a0000000871002");
  return { uicc, document, send, warnings: warnings.join("\n") };
}

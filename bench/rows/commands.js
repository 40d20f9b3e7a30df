// The commands that scripts call in loops, as whole processes on a card file.
import { hex } from "#dist/core/bytes.js";
import { systemRandom } from "#dist/core/random.js";
import { makeVector } from "#dist/crypto/aka.js";
import { algorithmFor } from "#dist/crypto/credentials.js";
import { subscriber } from "#test/support/lab.js";
import { cardFile } from "#test/support/served.js";
import { timedProcess } from "../support/processes.js";
import { interleave } from "../support/rounds.js";
import { SIMSTRAP } from "../support/subject.js";

const SELECT_MF = "00a40004023f00";

/** Each challenge is new, so the card accepts it and stores its SQN. */
function challenges() {
  const { credentials, amf } = subscriber();
  let sqn = 0;
  return () => {
    const { rand, autn } = makeVector(algorithmFor(credentials), systemRandom(16), (sqn += 32), amf);
    return ["--rand", hex(rand), "--autn", hex(autn)];
  };
}

export default async function () {
  const [card, challenge] = [await cardFile(), challenges()];
  const simstrap = (...words) => timedProcess([...SIMSTRAP, ...words]);
  const { node, ...commands } = await interleave(
    { rounds: 21, warmUp: 2 },
    {
      "card info": () => simstrap("card", "info", card),
      apdu: () => simstrap("apdu", "--card", card, SELECT_MF),
      node: () => timedProcess([process.execPath, "-e", "0"]),
      explain: () => simstrap("explain", SELECT_MF),
      "card read": () => simstrap("card", "read", "--card", card, "EF_IMSI"),
      aka: () => simstrap("aka", "--card", card, ...challenge()),
    },
  );
  const common = { unit: "ms", reference: { name: "node -e 0", samples: node }, target: { most: 4 } };
  return Object.entries(commands).map(([name, samples]) => ({
    name: `simstrap ${name}`,
    samples,
    ...common,
  }));
}

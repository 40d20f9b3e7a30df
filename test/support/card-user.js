// A process that uses a card file until it is killed: node card-user.js FILE FIRST_SEQ [WAIT_MS COUNT]
// It prints "waiting" if the card is in use, each SEQ that the card accepted, and the PUK tries left after each wrong PUK.
import { writeSync } from "node:fs";
import { exchange } from "simstrap/apdu";
import { openCardFile } from "#test/index/readers.js";
import { SELECT, challenge, pinBlock } from "#test/support/card.js";
import { bytes } from "#test/support/vectors.js";

const [first, waitMs = 0, count = Infinity] = process.argv.slice(3).map(Number);
const card = await openCardFile(process.argv[2]).catch((error) => {
  if (error.code !== "file-busy" || waitMs === 0) throw error;
  writeSync(1, "waiting\n");
  return openCardFile(process.argv[2], { waitMs });
});
await exchange(card, bytes(SELECT.usim));
for (let seq = first; seq < first + count; seq++) {
  const { data } = await exchange(card, bytes(challenge(seq * 32).aka));
  if (data[0] === 0xdb) writeSync(1, `seq ${seq}\n`);
  if (seq !== first + 2) continue;
  const { sw } = await exchange(card, bytes(`002c000110${pinBlock("00000000")}${pinBlock("0000")}`));
  if (sw >> 4 === 0x63c) writeSync(1, `tries ${sw & 15}\n`);
}
await card.close();

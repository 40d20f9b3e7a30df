// Both sides write the same bytes, in the same folder.
import { closeSync, fsyncSync, openSync, readFileSync, renameSync, writeSync } from "node:fs";
import { join } from "node:path";
import { IMSI, K, OPC } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { SELECT_USIM, challenger, rateOverLink } from "../support/challenges.js";
import { outputOf } from "../support/programs.js";
import { interleave, perSecond } from "../support/rounds.js";
import { SIMSTRAP, importEntry } from "../support/subject.js";

const { openCard } = await importEntry(".");

const COUNT = 200;

function writeSynced(path, content) {
  for (let i = 0; i < COUNT; i++) {
    const file = openSync(`${path}.new`, "w");
    writeSync(file, content);
    fsyncSync(file);
    closeSync(file);
    renameSync(`${path}.new`, path);
  }
}

export default async function (t) {
  const path = join(scratch(), "card.json");
  await outputOf([
    ...SIMSTRAP,
    "card",
    "new",
    path,
    "--imsi",
    IMSI,
    "--k",
    K,
    "--opc",
    OPC,
    "--protocol",
    "t1",
  ]);
  const card = await openCard(path);
  t.teardown(() => card.close());
  await card.transmit(SELECT_USIM);
  const challenges = challenger();
  const { ours, bare } = await interleave(
    { rounds: 21, warmUp: 3 },
    {
      ours: () => rateOverLink(card, challenges(COUNT)),
      bare: () => {
        const content = readFileSync(path);
        return perSecond(COUNT, () => writeSynced(`${path}.bare`, content));
      },
    },
  );
  const reference = { name: "a bare loop of write, fsync and rename", samples: bare };
  return [
    {
      name: "AUTHENTICATE with a card file",
      unit: "a second",
      samples: ours,
      reference,
      target: { least: 0.7 },
    },
  ];
}

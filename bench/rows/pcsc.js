// Two cards in the two virtual readers of one pcscd, which has a network namespace to itself.
import { existsSync } from "node:fs";
import { READERS, pcscRig } from "#test/interop/support/pcsc.js";
import { background } from "#test/support/served.js";
import { SELECT_USIM, challenger, checkAccepted, rateOverLink } from "../support/challenges.js";
import { Missing, need } from "../support/programs.js";
import { interleave, median, millisecondsOf } from "../support/rounds.js";
import { importEntry, subjectProgram } from "../support/subject.js";

const { openCard } = await importEntry(".");

const COUNT = 500;
const FIRST_PORT = 35963;

async function insert(t, rig, kind, slot) {
  background(t, [...rig.inside, ...subjectProgram("vpcd-card.js", kind, FIRST_PORT + slot)]);
  await rig.holds(slot);
  const card = await openCard(`pcsc:${READERS[slot]}`).catch((error) => {
    throw error.code === "pcsc-no-binding" ? new Missing(error.message) : error;
  });
  t.teardown(() => card.close());
  await card.transmit(SELECT_USIM);
  return card;
}

export default async function (t) {
  need("pcscd", "opensc-tool", "unshare", "nsenter", "ip");
  if (!existsSync("/etc/reader.conf.d/vpcd")) throw new Missing("it needs vsmartcard-vpcd");
  const rig = await pcscRig(t);
  Object.assign(process.env, rig.env);
  const [software, constant] = [await insert(t, rig, "software", 0), await insert(t, rig, "constant", 1)];
  const challenges = challenger();
  const { ours, bare } = await interleave(
    { rounds: 21, warmUp: 4 },
    {
      ours: () => rateOverLink(software, challenges(COUNT)),
      bare: () => rateOverLink(constant, challenges(COUNT)),
    },
  );
  const times = [];
  for (const command of challenges(4 * COUNT))
    times.push(await millisecondsOf(async () => checkAccepted(await software.transmit(command))));
  const reference = { name: "a card that answers a constant", samples: bare };
  return [
    {
      name: "AUTHENTICATE through pcscd and vpcd",
      unit: "a second",
      samples: ours,
      reference,
      target: { least: 0.8 },
    },
    { name: "The median APDU", unit: "ms", samples: [median(times)], target: { most: 1 } },
  ];
}

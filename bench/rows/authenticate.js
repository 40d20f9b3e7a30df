// From a command's bytes to the response's, with the MAC and SQN checked.
import { subscriber } from "#test/support/lab.js";
import { SELECT_USIM, challenger, checkAccepted } from "../support/challenges.js";
import { OSMOCOM, osmocomLoop } from "../support/osmocom.js";
import { interleave, perSecond } from "../support/rounds.js";
import { importEntry } from "../support/subject.js";

const { Uicc } = await importEntry(".");

const COUNT = 50_000;

function contender(type, protocol) {
  const card = new Uicc(subscriber(), { protocol });
  card.process(SELECT_USIM);
  const challenges = challenger(type, protocol);
  const getResponse = Uint8Array.of(0x00, 0xc0, 0x00, 0x00, 0x00);
  return () => {
    const commands = challenges(COUNT);
    return perSecond(COUNT, () => {
      for (const command of commands) {
        const response = card.process(command);
        if (protocol === "t0") getResponse[4] = response[1];
        checkAccepted(protocol === "t0" ? card.process(getResponse) : response);
      }
    });
  };
}

export default async function () {
  const loop = await osmocomLoop();
  const { t1, t0, gba, osmocom } = await interleave(
    { rounds: 9, warmUp: 1 },
    {
      t1: contender("aka", "t1"),
      osmocom: async () => (await loop(4 * COUNT)).perSecond,
      t0: contender("aka", "t0"),
      gba: contender("gba-bootstrap", "t1"),
    },
  );
  const common = { unit: "a second", reference: { name: OSMOCOM, samples: osmocom } };
  return [
    { name: "AUTHENTICATE in memory, T=1", samples: t1, ...common, target: { least: 0.3 } },
    { name: "The same in T=0, with its GET RESPONSE", samples: t0, ...common, target: { least: 0.3 } },
    { name: "The same in T=1, as a GBA_U bootstrap", samples: gba, ...common },
  ];
}

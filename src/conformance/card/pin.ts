// What the PIN protects, and its counter.
import { readBinary } from "../../apdu/file-commands.js";
import { SERVICE_TABLE } from "../../apdu/catalogue/by-application.js";
import { verifyPin } from "../../apdu/pin.js";
import type { Response } from "../../apdu/response.js";
import { SW } from "../../apdu/status.js";
import { pinTriesLeft } from "../../me/card/pin.js";
import { checkEqual, skip } from "../case.js";
import { PIN, READER } from "./needs.js";
import { randomChallenge } from "./status-words.js";
import { type CardCase, type TestedCard, checkStatus } from "./tested-card.js";

/** Runs `steps` on a card whose PIN is not verified, and has it verified again afterwards. */
async function whileLocked(card: TestedCard, steps: () => Promise<void>): Promise<void> {
  await card.access.link.reset();
  await card.enter();
  try {
    await steps();
  } finally {
    await card.unlock();
  }
}

export const PIN_CASES: readonly CardCase[] = [
  {
    id: "pin.files",
    clause: "TS 31.102 4.2.8",
    level: "shall",
    title: "Until the PIN is verified, reading the service table gets 6982",
    needs: [READER, PIN],
    steps: (card) =>
      whileLocked(card, async () => {
        await card.select(SERVICE_TABLE[card.profile.type]);
        checkStatus("READ BINARY", await card.send(readBinary(0, 1)), SW.accessDenied);
      }),
  },
  {
    id: "pin.authenticate",
    clause: "TS 31.102 7.1.1",
    level: "shall",
    title: "Until the PIN is verified, AUTHENTICATE gets 6982 or 6985",
    needs: [READER, PIN],
    steps: (card) =>
      whileLocked(card, async () => {
        const response = await card.send(randomChallenge(card));
        checkStatus("AUTHENTICATE", response, SW.accessDenied, SW.conditionsNotMet);
      }),
  },
  {
    id: "pin.wrong",
    clause: "TS 102 221 11.1.9",
    level: "shall",
    title: "A wrong PIN gets 63Cx with one try fewer, and the right one gives the try back",
    needs: [READER, PIN],
    destructive: true,
    async steps(card) {
      const reference = card.access.pinStatus?.reference;
      const triesLeft = (): Promise<number | undefined> => pinTriesLeft((ask) => card.send(ask), reference);
      const wrong = card.target.pin === "0000" ? "1111" : "0000";
      const verify = (pin?: string): Promise<Response> => card.send(verifyPin(pin, reference));
      let full = 0;
      await whileLocked(card, async () => {
        if (((await triesLeft()) ?? 0) < 2) skip("the card does not say that it has two tries left");
        // A wrong PIN is sent only after the right one has worked, so that the counter can be restored.
        checkStatus("the right PIN", await verify(card.target.pin), SW.ok);
      });
      await whileLocked(card, async () => {
        full = (await triesLeft()) ?? 0;
        const refusal = await verify(wrong);
        checkStatus("the right PIN after a wrong one", await verify(card.target.pin), SW.ok);
        checkStatus("a wrong PIN", refusal, SW.triesLeft | (full - 1));
      });
      await whileLocked(card, async () => checkEqual("the tries left", await triesLeft(), full));
    },
  },
];

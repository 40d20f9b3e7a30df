import { writeFileAtomic } from "../io/atomic-file.js";
import { systemRandom } from "../core/random.js";
import { createCardFile } from "../readers/card-file.js";
import { fleetCsv } from "../subscribers/generate.js";
import { readSubscribers } from "../subscribers/read.js";
import type { LabFolder } from "./folder.js";

/** A subscriber of the test network 001-01 with random keys, and its card. Both are made once, and then kept. */
export async function testSubscriber(folder: LabFolder): Promise<{ subscribers: string; card: string }> {
  const subscribers = await folder.once("subscribers.csv", (path) =>
    writeFileAtomic(
      path,
      fleetCsv(
        { firstImsi: "001010000000001", count: 1, mncLength: 2, algorithm: "milenage", gba: "u" },
        systemRandom,
      ),
    ),
  );
  const card = await folder.once("card.json", async (path) => {
    await createCardFile(path, (await readSubscribers(subscribers)).subscribers[0]);
  });
  return { subscribers, card };
}

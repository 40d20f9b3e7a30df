// How much the proxy's memory grows while a download passes through it, over HTTPS with qop=auth.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { Readable, pipeline } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { watchMemory } from "../support/memory.js";
import { lab } from "../support/network.js";
import { megabytesOf } from "../support/programs.js";
import { perSecond } from "../support/rounds.js";
import { importEntry } from "../support/subject.js";

const { MobileEquipment, openCard } = await importEntry(".");

const MB = 1e6;

function* megabytes(count) {
  const chunk = Buffer.alloc(MB, "x");
  for (let i = 0; i < count; i++) yield chunk;
}

/** The client reads nothing for a while at the start, so a proxy without back-pressure would fill up. */
async function download(me, url, sizeMb, pauseMs) {
  const response = await me.fetch(`${url}${sizeMb}`, { qop: "auth" });
  await sleep(pauseMs);
  return perSecond(sizeMb, async () => {
    let bytes = 0;
    for await (const chunk of response.body) bytes += chunk.length;
    if (bytes !== sizeMb * MB)
      throw new Error(`${bytes} bytes came through the proxy, with status ${response.status}`);
  });
}

export default async function (t) {
  const origin = createServer((request, response) => {
    pipeline(Readable.from(megabytes(Number(request.url.slice(1)))), response, () => {});
  });
  await once(origin.listen(0, "127.0.0.1"), "listening");
  const config = { proxy: { servers: { download: { url: `http://127.0.0.1:${origin.address().port}` } } } };
  const { bsf, ca, proxy, card, pid } = await lab(t, { store: "memory", config });
  const me = new MobileEquipment(await openCard(card), { bsf, ca: readFileSync(ca, "utf8") });
  await download(me, proxy, 0, 0);
  const before = megabytesOf(pid, "VmRSS");
  const speed = download(me, proxy, 1000, 2000);
  const peak = Math.max(...(await watchMemory(pid, "VmRSS", speed)));
  return [
    {
      name: "The proxy's growth while 1 GB passes",
      unit: "MB",
      samples: [peak - before],
      target: { most: 100 },
    },
    { name: "The download", unit: "MB a second", samples: [await speed] },
  ];
}

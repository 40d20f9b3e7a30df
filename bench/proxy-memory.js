// How much the proxy's memory grows while a download passes through it, over HTTPS with qop=auth.
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { Readable, pipeline } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { MobileEquipment, openCard, startLab } from "#dist/index.js";

const MB = 1e6;
const CHILD_FLAG = "--proxy-in-front-of";

/** The proxy has a process to itself. Each message asks for its resident size, and the peak since the last one. */
async function runProxy(url) {
  const config = { proxy: { servers: { download: { url } } } };
  const lab = await startLab({ config, only: ["bsf", "proxy"], store: "memory" });
  let peak = 0;
  setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 5).unref();
  process.on("disconnect", lab.close).on("message", () => {
    process.send({ now: process.memoryUsage.rss(), peak });
    peak = 0;
  });
  process.send(lab.endpoints);
}

function* megabytes(count) {
  const chunk = Buffer.alloc(MB, "x");
  for (let i = 0; i < count; i++) yield chunk;
}

/** The client stops reading for a while at the start, so a proxy without back-pressure would fill up. */
async function download(me, url, sizeMb, pauseMs) {
  const response = await me.fetch(`${url}${sizeMb}`, { qop: "auth" });
  await sleep(pauseMs);
  const start = performance.now();
  let bytes = 0;
  for await (const chunk of response.body) bytes += chunk.length;
  if (bytes !== sizeMb * MB)
    throw new Error(`${bytes} bytes came through the proxy, with status ${response.status}`);
  return (performance.now() - start) / 1000;
}

/** Resolves to `{ downloadMb, beforeMb, peakMb, growthMb, mbPerSecond }`. A megabyte is a million bytes. */
export async function proxyMemory({ downloadMb = 1000, pauseMs = 2000 } = {}) {
  const origin = createServer((request, response) => {
    pipeline(Readable.from(megabytes(Number(request.url.slice(1)))), response, () => {});
  });
  await once(origin.listen(0, "127.0.0.1"), "listening");
  const args = [CHILD_FLAG, `http://127.0.0.1:${origin.address().port}`];
  const child = fork(fileURLToPath(import.meta.url), args, { execArgv: [] });
  const ended = once(child, "exit");
  const next = async () => {
    const message = await Promise.race([once(child, "message"), ended.then(() => undefined)]);
    if (!message) throw new Error("the proxy's process ended");
    return message[0];
  };
  const memory = () => (child.send("memory"), next());
  let card, me;
  try {
    const { bsf, ca, proxy, card: cardFile } = await next();
    card = await openCard(cardFile);
    me = new MobileEquipment(card, { bsf, ca: readFileSync(ca, "utf8") });
    await download(me, proxy, 0, 0);
    const { now: before } = await memory();
    const seconds = await download(me, proxy, downloadMb, pauseMs);
    const { peak } = await memory();
    const [beforeMb, peakMb] = [before, peak].map((bytes) => Math.round(bytes / MB));
    return {
      downloadMb,
      beforeMb,
      peakMb,
      growthMb: peakMb - beforeMb,
      mbPerSecond: Math.round(downloadMb / seconds),
    };
  } finally {
    me?.close();
    await card?.close();
    if (child.connected) child.disconnect();
    await ended;
    origin.close().closeAllConnections();
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (process.argv[2] === CHILD_FLAG) await runProxy(process.argv[3]);
  else console.log(await proxyMemory());
}

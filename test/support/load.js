import { writeFileSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { K, OPC, testLab } from "./lab.js";
import { scratch, simstrap } from "./process.js";
import { scriptedServer } from "./scripted.js";

/** A subscriber file. Its SQN is well above a new card's. */
export function fleetFile(count, first = 1) {
  const rows = Array.from(
    { length: count },
    (_, i) => `00101${String(first + i).padStart(10, "0")},${K},${OPC},000000100020`,
  );
  const path = join(scratch(), "fleet.csv");
  writeFileSync(path, ["imsi,k,opc,sqn", ...rows, ""].join("\n"));
  return path;
}

/**
 * A lab with a fleet, behind a relay that sees each request on Ub. `relay.before(request, response)` may hold a
 * request back, or answer it. `seen` counts the bootstraps of each user name, and those that overlapped.
 */
export async function loadLab(t, cards) {
  const file = fleetFile(cards);
  const lab = await testLab(t, { subscriberList: undefined, subscribers: file });
  const seen = { bootstraps: new Map(), open: new Set(), mostOpen: 0, overlaps: 0 };
  const relay = await scriptedServer(t, async (request, response) => {
    const { headers, auth } = request;
    if (!auth.nonce) {
      if (seen.open.has(auth.username)) seen.overlaps++;
      seen.mostOpen = Math.max(seen.mostOpen, seen.open.add(auth.username).size);
    }
    await relay.before?.(request, response);
    if (response.writableEnded) return void seen.open.delete(auth.username);
    const onward = http.get({ host: "127.0.0.1", port: new URL(lab.bsf).port, headers }, (answer) => {
      if (answer.statusCode !== 401) seen.open.delete(auth.username);
      if (answer.statusCode === 200)
        seen.bootstraps.set(auth.username, (seen.bootstraps.get(auth.username) ?? 0) + 1);
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    onward.on("error", () => response.destroy());
  });
  const args = (...more) => [
    "load",
    "--bsf",
    relay.url,
    "--subscribers",
    file,
    "--timeout",
    "60",
    ...more.map(String),
  ];
  return { ...lab, file, relay, seen, args, load: (...more) => simstrap(args("--json", ...more)) };
}

/** A plan for a generator in the test's own process. */
export const planFor = (bsf, changes) => ({
  bsf,
  nafRequests: 1,
  concurrency: 4,
  rampUpMs: 0,
  fresh: false,
  timeoutMs: 60_000,
  me: { tmpi: false },
  ...changes,
});

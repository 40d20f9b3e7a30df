import { once } from "node:events";
import { writeFileSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import test from "ava";
import { algorithmFor } from "#test/index/crypto.js";
import { MobileEquipment } from "simstrap";
import { connectZn } from "#test/index/network/peers.js";
import { K, OPC, cardFor, labProcess, subscriber } from "#test/support/lab.js";
import { ask, closing, eventually } from "#test/support/peers.js";
import { run, scratch } from "#test/support/process.js";
import { startRedis } from "#test/support/redis.js";

const IMSIS = Array.from({ length: 16 }, (_, i) => `0010100000001${String(i).padStart(2, "0")}`);

async function replicas(t, redisArguments) {
  const redis = await startRedis(t, redisArguments);
  const file = join(scratch(), "subscribers.csv");
  writeFileSync(file, ["imsi,k,opc", ...IMSIS.map((imsi) => `${imsi},${K},${OPC}`)].join("\n"));
  const labs = await Promise.all(
    [1, 2].map(() => labProcess(t, ["--store", redis.url, "--subscribers", file])),
  );
  return { redis, labs };
}

async function send(base, { url, headers }) {
  const request = http.get({ host: "127.0.0.1", port: new URL(base).port, path: url, headers, agent: false });
  const [response] = await once(request, "response");
  return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
}

/** A load balancer's URL. `route(request)` gives each response; a failure becomes 502. */
async function balancer(t, name, route) {
  const server = http.createServer(async (request, response) => {
    const { status, headers, body } = await route(request).catch(() => ({ status: 502 }));
    response.writeHead(status, headers).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => void server.close());
  return `http://${name}.lab.localhost:${server.address().port}/`;
}

const handset = (t, bsf, imsi = IMSIS[0], options = {}) =>
  closing(t, new MobileEquipment(cardFor(subscriber({ imsi })), { bsf, ...options }));
const isAnswer = ({ headers }) => /response="\w/.test(headers.authorization ?? "");

function sqnOf({ headers }) {
  const nonce = Buffer.from(/nonce="([^"]+)"/.exec(headers["www-authenticate"])[1], "base64");
  const { ak } = algorithmFor(subscriber().credentials)(nonce.subarray(0, 16));
  return Buffer.from(ak.map((byte, i) => byte ^ nonce[16 + i])).readUIntBE(0, 6);
}

test.serial(
  "a challenge from one replica is answered at the other, on Ub with a TMPI too, and on Ua",
  async (t) => {
    const { labs } = await replicas(t);
    const usernames = [];
    const crossing = (role) =>
      balancer(t, role, (request) => {
        if (role === "bsf") usernames.push(/username="([^"]+)"/.exec(request.headers.authorization)[1]);
        return send(labs[isAnswer(request) ? 1 : 0][role], request);
      });
    const me = handset(t, await crossing("bsf"));
    await me.bootstrap();
    const { btid } = await me.bootstrap();
    t.deepEqual(
      usernames.map((name) => name.endsWith("@tmpi.bsf.3gppnetwork.org")),
      [false, false, true, true],
    );
    t.like(await (await me.fetch(`${await crossing("naf")}whoami`)).json(), { btid });
  },
);

test.serial("an answer sent to both replicas at once succeeds once", async (t) => {
  const { labs } = await replicas(t);
  const successes = [];
  const bsf = await balancer(t, "bsf", async (request) => {
    if (!isAnswer(request)) return send(labs[0].bsf, request);
    const won = (await Promise.all(labs.map((lab) => send(lab.bsf, request)))).filter(
      ({ status }) => status === 200,
    );
    successes.push(won.length);
    return won[0];
  });
  await Promise.all(IMSIS.map((imsi) => handset(t, bsf, imsi).bootstrap()));
  t.deepEqual(
    successes,
    IMSIS.map(() => 1),
  );
});

test.serial(
  "when a replica is killed under load, every confirmed B-TID resolves and no SQN is issued twice",
  async (t) => {
    const { labs } = await replicas(t);
    const [issued, confirmed, failures] = [[], [], []];
    let turn = 0;
    // Two cards share each IMSI, so that both replicas draw on one counter at the same time.
    // They would overwrite each other's TMPI, so they use none.
    const load = [...IMSIS, ...IMSIS].map(async (imsi) => {
      const bsf = await balancer(t, "bsf", async (request) => {
        const response = await send(labs[turn++ % 2].bsf, request).catch(() => send(labs[1].bsf, request));
        if (response.status === 401) issued.push(`${imsi} ${sqnOf(response)}`);
        return response;
      });
      const me = handset(t, bsf, imsi, { tmpi: false });
      for (let round = 0; round < 20; round++) {
        const key = await me.bootstrap().then(
          () => me.nafKey("naf.localhost"),
          ({ message }) => void failures.push(message),
        );
        if (key && confirmed.push(key) === 200) void labs[0].stop("SIGKILL");
      }
    });
    await Promise.all(load);
    // Only a bootstrap that was inside the killed process may fail.
    t.true(failures.length <= load.length, failures.join("\n"));
    t.true(issued.length >= confirmed.length);
    t.is(new Set(issued).size, issued.length);
    const zn = closing(t, connectZn(labs[1].zn));
    const answers = await Promise.all(
      confirmed.map(({ btid }) => zn.fetchKeys(ask("naf.localhost", { btid }))),
    );
    t.deepEqual(
      answers.map(({ ksExtNaf }) => ksExtNaf),
      confirmed.map(({ key }) => key),
    );
  },
);

test.serial(
  "while Redis is down Ub, Zn, Nbsp and the health check say so, and then service resumes",
  async (t) => {
    const {
      redis,
      labs: [lab],
    } = await replicas(t);
    const me = handset(t, lab.bsf);
    const { btid, key } = await me.nafKey("naf.localhost");
    const [zn, nbsp] = [lab.zn, lab.nbsp].map((address) => closing(t, connectZn(address)));
    const request = ask("naf.localhost", { btid });
    await redis.stop();
    await t.throwsAsync(handset(t, lab.bsf, IMSIS[1]).bootstrap(), { message: /503/ });
    await t.throwsAsync(zn.fetchKeys(request), { message: /5012/ });
    await t.throwsAsync(nbsp.fetchKeys(request), { message: /503/ });
    t.is((await send(lab.admin, { url: "/health" })).status, 503);
    await redis.start();
    t.deepEqual((await eventually(() => zn.fetchKeys(request))).ksExtNaf, key);
    t.like(await me.bootstrap(), { resynchronised: false });
  },
);

for (const [loss, before, after] of [
  ["is emptied", "ping", (redis) => run("redis-cli", ["-p", redis.port, "flushall"])],
  ["restarts empty", "ping", (redis) => redis.stop().then(redis.start)],
  ["restarts from a snapshot", "save", (redis) => redis.stop().then(redis.start)],
]) {
  test.serial(
    `after Redis ${loss}, a Ua request does not pass again, and replicas share new nonces`,
    async (t) => {
      const { redis, labs } = await replicas(t, ["--appendonly", "no"]);
      let captured;
      const naf = await balancer(t, "naf", async (request) => {
        if (!isAnswer(request)) return send(labs[0].naf, request);
        if (!captured) await run("redis-cli", ["-p", redis.port, before]);
        captured ??= request;
        return send(labs[1].naf, request);
      });
      t.is((await handset(t, labs[0].bsf).fetch(naf)).status, 200);
      await after(redis);
      for (const lab of labs) {
        await eventually(async () => (await send(lab.admin, { url: "/health" })).status === 200);
        t.is((await send(lab.naf, captured)).status, 401);
      }
      t.is((await handset(t, labs[0].bsf, IMSIS[1]).fetch(naf)).status, 200);
    },
  );
}

test.serial("of PUTs under one ETag at two replicas, one succeeds", async (t) => {
  const { labs } = await replicas(t);
  const handsets = [0, 1, 2, 3].map(() => handset(t, labs[0].bsf));
  const urlFor = (i) => `${labs[i % 2].naf}simservs.xml`;
  let etag;
  for (const [i, me] of handsets.entries()) etag = (await me.fetch(urlFor(i))).headers.get("etag");
  const put = (me, i) =>
    me.fetch(urlFor(i), { method: "PUT", headers: { "If-Match": etag }, body: `<simservs n="${i}"/>` });
  t.deepEqual(
    (await Promise.all(handsets.map(put))).map(({ status }) => status).sort(),
    [200, 412, 412, 412],
  );
});

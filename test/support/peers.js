// Stand-ins and fixed values for tests of Zh, Zn and Nbsp.
import { once } from "node:events";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { RefusedError, UnreachableError } from "#test/index/core.js";
import { matchesHostname } from "#test/index/network.js";
import { bytes } from "#test/support/vectors.js";

export const BTID = "I1U8vpY3qJ0hiuZNrke/NQ==@bsf.home.example";
export const IMPI = "001010123456789@ims.home.example";
export const USS = {
  id: 1,
  type: 1,
  nafGroup: undefined,
  uids: ["sip:a&b@home.example"],
  flags: [1, 2],
  keyChoice: "uicc",
};
export const KEYS = {
  ksExtNaf: bytes("e1".repeat(32)),
  ksIntNaf: bytes("17".repeat(32)),
  expires: Date.parse("2040-02-03T04:05:06Z"),
  bootstrappedAt: Date.parse("2026-01-02T03:04:05Z"),
  impi: IMPI,
  ussList: [USS],
  gbaType: "3g",
};
/** TS 35.208 test set 1. */
export const VECTOR = {
  rand: bytes("23553cbe9637a89d218ae64dae47bf35"),
  autn: bytes("55f328b43577b9b94a9ffac354dfafb3"),
  xres: bytes("a54211d5e3ba50bf"),
  ck: bytes("b40ba9a3c58b2a05bbf0d987b21bf8cb"),
  ik: bytes("f769bcd751044604127672711c6d3441"),
};

export const nafIdOf = (fqdn) => new Uint8Array(Buffer.from(`${fqdn}\x01\x00\x00\x00\x02`));
export const ask = (fqdn = "naf.localhost", more = {}) => ({
  btid: BTID,
  nafId: nafIdOf(fqdn),
  gbaUAware: true,
  serviceIds: [1],
  ...more,
});

/** A BSF that knows one B-TID, has a broken store for those that start with "down", and records its calls. */
export function fakeBsf(answer = () => KEYS) {
  const calls = [];
  const znFor = (policy) => ({
    async fetchKeys(request) {
      calls.push({ policy, request });
      if (!matchesHostname(policy.hostnames, Buffer.from(request.nafId.slice(0, -5)).toString())) {
        throw new RefusedError("naf-not-authorised", "private reason");
      }
      if (request.btid.startsWith("down")) throw new UnreachableError("store-unavailable", "private reason");
      if (request.btid !== BTID) throw new RefusedError("unknown-btid", "private reason");
      return answer(request);
    },
  });
  return { calls, znFor };
}

export const LOCAL = { host: "127.0.0.1", port: 0, originHost: "bsf.home.example" };

/** Closes a client or a server when the test ends. */
export function closing(t, closable) {
  t.teardown(() => closable.close());
  return closable;
}

export async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** The first result of `attempt` that is neither falsy nor a failure. */
export async function eventually(attempt) {
  for (let left = 1200; ; left--) {
    try {
      const result = await attempt();
      if (result) return result;
      throw new Error(`never true: ${attempt}`);
    } catch (error) {
      if (left === 0) throw error;
    }
    await sleep(50);
  }
}

/** Resolves with the match once a child has printed `pattern`, and rejects with its output if it ends first. */
export function waitForOutput(child, pattern) {
  return new Promise((resolve, reject) => {
    let output = "";
    const read = (chunk) => {
      if (output === undefined) return;
      const match = pattern.exec((output += chunk));
      if (!match) return;
      output = undefined;
      resolve(match);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("error", reject).on("close", () => reject(new Error(`${child.spawnfile} ended: ${output}`)));
  });
}

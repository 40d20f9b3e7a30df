import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { Authority } from "#test/index/network/pki.js";
import { BIN, cleanEnv } from "./process.js";
import { answerTo, applicationServer } from "./proxy.js";

/** `simstrap browse` as a process. It has `url`, and `stop()`, which resolves to its exit status. */
export async function browseProcess(t, site, lab, args = []) {
  const env = cleanEnv({ SIMSTRAP_BSF: lab.bsf, SIMSTRAP_CACERT: lab.ca, SIMSTRAP_CARD: lab.card });
  const child = spawn(process.execPath, [BIN, "browse", site, "--json", ...args], {
    env,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const ended = once(child, "close");
  t.teardown(() => child.kill("SIGKILL"));
  const [line] = await Promise.race([once(createInterface({ input: child.stdout }), "line"), ended]);
  if (!String(line).startsWith('{"url"')) throw new Error(`the gateway did not start: ${line}`);
  return { ...JSON.parse(line), stop: async () => (child.kill("SIGINT"), (await ended)[0]) };
}

/** A web site of the test's own, with a certificate from the lab's CA. */
export async function ownSite(t, lab, handler) {
  const key = readFileSync(join(dirname(lab.ca), "ca-key.pem"), "utf8");
  const authority = await Authority.open({ key, cert: lab.caPem }, Date.now);
  const { port, seen } = await applicationServer(
    t,
    handler,
    await authority.issueForTls(["site.localhost"], "serverAuth"),
  );
  return { url: `https://site.localhost:${port}/`, seen };
}

/** A browser's requests to the gateway at `url`: `get(path, headers)`, `post(path, body, headers)` and `token(query)`. */
export function pageAt(url) {
  const { host, port, origin } = new URL(url);
  const send = (method, path, body, headers) =>
    answerTo(
      request({ host: "127.0.0.1", port, method, path, agent: false, headers: { host, ...headers } }).end(
        body,
      ),
    );
  const post = (path, body, headers = { origin }) => send("POST", path, body, headers);
  const token = async (query = "") => JSON.parse((await post(`/.simstrap/token${query}`)).text);
  return { origin, port, post, token, get: (path, headers) => send("GET", path, undefined, headers) };
}

export const loginForm = ({ btid, token }) => String(new URLSearchParams({ btid, token }));

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { SUBSCRIBER_DEFAULTS } from "#test/index/gba.js";
import { Uicc, linkTo, startLab } from "simstrap";
import { MobileEquipment } from "#test/index/me.js";
import { BIN, cleanEnv, scratch } from "./process.js";
import { bytes } from "./vectors.js";

/** Milenage test set 1, as in vectors/gba.json. */
export const K = "465b5ce8b199b49faa5f0a2ee238a6bc";
export const OPC = "cd63cb71954a9f4e48a5994e37a02baf";
export const IMSI = "001010000000001";
export const IMPI = `${IMSI}@ims.mnc001.mcc001.3gppnetwork.org`;

export function subscriber(changes = {}) {
  const credentials = { algorithm: "milenage", k: bytes(K), opc: bytes(OPC) };
  return { ...SUBSCRIBER_DEFAULTS, imsi: IMSI, iccid: "8988211000000430010", credentials, ...changes };
}

/** A card in memory. */
export const cardFor = (who = subscriber(), options = {}) => linkTo(new Uicc(who, options));

/**
 * A lab in this process, stopped when the test ends. It has the fields of the ready line, `outcomes` (its log)
 * and `handset(card, options)`, which makes an ME that uses it. That is the inner class, whose `trace` is not masked.
 */
export async function testLab(t, options = {}) {
  const outcomes = [];
  const log = (event) => event.type === "outcome" && outcomes.push(event);
  const { endpoints, close } = await startLab({
    store: "memory",
    subscriberList: [subscriber()],
    log,
    ...options,
  });
  t.teardown(close);
  const caPem = readFileSync(endpoints.ca, "utf8");
  const handset = (card = cardFor(), more = {}) => {
    const me = new MobileEquipment(card, { bsf: endpoints.bsf, ca: caPem, clock: options.clock, ...more });
    t.teardown(() => me.close());
    return me;
  };
  return { ...endpoints, caPem, outcomes, handset, close };
}

/**
 * `simstrap lab` as a process, on free ports. It has the fields of the ready line, `env` for commands that use
 * it, `log()` for its standard error, and `stop(signal)`, which resolves to its exit status.
 */
export async function labProcess(t, args = [], dir = scratch()) {
  const child = spawn(process.execPath, [BIN, "lab", "--json", "--port", "0", "--dir", dir, ...args], {
    env: cleanEnv(),
  });
  let log = "";
  child.stderr.on("data", (chunk) => (log += chunk));
  const ended = once(child, "close");
  const stop = async (signal = "SIGTERM") => (child.kill(signal), (await ended)[0]);
  t.teardown(() => stop("SIGKILL"));
  const [line] = await Promise.race([once(createInterface({ input: child.stdout }), "line"), ended]);
  if (typeof line !== "string" || line.startsWith('{"error"'))
    throw new Error(`the lab did not start: ${line} ${log}`);
  const ready = JSON.parse(line);
  const env = {
    SIMSTRAP_BSF: ready.bsf,
    SIMSTRAP_CACERT: ready.ca,
    SIMSTRAP_CARD: ready.card,
    SIMSTRAP_HOME: scratch(),
  };
  return { ...ready, dir, env, pid: child.pid, log: () => log, stop };
}

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { systemClock } from "../core/clock.js";
import { InputError } from "../core/errors.js";
import { systemRandom } from "../core/random.js";
import type { Subscriber } from "../gba/subscriber.js";
import { quote } from "../core/text.js";
import type { TraceEvent } from "../core/trace.js";
import { explainFailedDigest } from "../diagnose/failed-digest.js";
import type { Directory } from "../network/hss/directory.js";
import type { OutcomeDetails } from "../network/http/server.js";
import { Authority } from "../network/pki/authority.js";
import { openStore } from "../network/store/open.js";
import type { Store } from "../network/store/store.js";
import { readSubscribers } from "../subscribers/read.js";
import { hssOptions } from "./config/hss.js";
import { readConfig } from "./config/read.js";
import { type Endpoints, LabContext } from "./context.js";
import { History } from "./events/history.js";
import { Metrics } from "./events/metrics.js";
import { LabEvents } from "./events/stream.js";
import { UnansweredChallenges } from "./events/unanswered.js";
import { faultNamed } from "./faults/catalogue.js";
import { LabFolder } from "./folder.js";
import { ROLES } from "./roles/index.js";
import { testSubscriber } from "./test-subscriber.js";
import type { Lab, RoleName, StartOptions } from "./types.js";

function chooseRoles(only: readonly string[] | undefined): RoleName[] {
  const names = Object.keys(ROLES) as RoleName[];
  const unknown = only?.find((name) => !(names as string[]).includes(name));
  if (unknown !== undefined) {
    throw new InputError("bad-usage", `the lab has no role ${quote(unknown)}`, {
      hint: `Its roles are ${names.join(", ")}.`,
    });
  }
  return names.filter((name) => !only || name === "admin" || only.includes(name));
}

/** A lab, with what the command line needs beyond the public interface. */
export interface StartedLab extends Lab {
  readonly dir: string;
  readonly events: LabEvents;
  readonly directory: Directory;
  /** Where this machine reaches the admin listener. */
  readonly adminAddress: { readonly host: string; readonly port: number };
}

function adminAddressOf(lab: LabContext): StartedLab["adminAddress"] {
  const { address = "", port = 0 } = lab.bound.get("admin") ?? {};
  return { host: { "0.0.0.0": "127.0.0.1", "::": "::1" }[address] ?? address, port };
}

function watchChallenges(lab: LabContext, events: LabEvents, hasReplicas: boolean): void {
  const unanswered = new UnansweredChallenges({
    trace: (event) => lab.network.trace?.(event),
    isWaiting: (nonce) => lab.bsfRecords.isWaiting(nonce),
    challengeSeconds: lab.config.bsf.challengeSeconds,
    watchesUa: !hasReplicas,
  });
  events.subscribe((event) => unanswered.see(event));
  lab.onClose(() => unanswered.close());
}

export async function startLab(options: StartOptions = {}): Promise<StartedLab> {
  const { clock = systemClock, log, defaults } = options;
  const roles = chooseRoles(options.only);
  const faults = [...new Set(options.faults)].map((name) => ({ name, ...faultNamed(name) }));
  const config = await readConfig(options.config);
  const configFolder = typeof options.config === "string" ? dirname(options.config) : ".";
  const fromConfig = (path: string | undefined): string | undefined => path && resolve(configFolder, path);

  const metrics = new Metrics();
  const history = new History();
  const events = new LabEvents(clock);
  events.subscribe((event) => event.type === "outcome" && metrics.count(event));
  events.subscribe((event) => history.record(event));
  if (log) events.subscribe(log);
  const trace = (event: TraceEvent, details?: OutcomeDetails): void => {
    events.publish(event, details);
    options.trace?.(event);
  };
  const load = async (path: string): Promise<readonly Subscriber[]> => {
    const { subscribers, warnings } = await readSubscribers(path, options.readOptions);
    for (const text of warnings) trace({ type: "note", party: "HSS", level: "warn", text });
    return subscribers;
  };
  // A bad file is refused before anything is written.
  const file = options.subscribers ?? fromConfig(config.subscribers);
  const given = options.subscriberList ?? (file === undefined ? undefined : await load(file));

  const dir = options.dir ?? fromConfig(config.dir) ?? defaults?.dir;
  const folder = new LabFolder(resolve(dir ?? mkdtempSync(join(tmpdir(), "simstrap-lab-"))));
  let store: Store | undefined;
  let lab: LabContext | undefined;
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    (closing ??= (async () => {
      await lab?.close();
      await store?.close();
      if (dir === undefined) rmSync(folder.path, { recursive: true, force: true });
    })());

  try {
    const made = given ? undefined : await testSubscriber(folder);
    const subscribers = given ?? (await load(made?.subscribers ?? ""));
    const ca = await folder.keyPair("ca", () => Authority.generate("simstrap lab CA", clock));
    const configured =
      config.store === "memory" || config.store?.includes("://") ? config.store : fromConfig(config.store);
    const location = options.store ?? configured ?? folder.pathOf("store");
    store = await openStore(location, { clock });
    lab = new LabContext({
      config,
      configFolder,
      folder,
      firstPort: options.port ?? config.port ?? defaults?.port ?? 0,
      network: { store, clock, random: systemRandom, trace, explain: explainFailedDigest },
      hssOptions: hssOptions(config.hss, subscribers),
      authority: Authority.open(ca, clock),
      metrics,
      history,
      tracesMessages: options.trace !== undefined,
      faults: [...(options.wrappers ?? []), ...faults.map(({ make }) => make())],
    });
    watchChallenges(lab, events, location.includes("://"));
    for (const { name, does } of faults) {
      const party = name.startsWith("naf") ? "NAF" : "BSF";
      trace({ type: "note", party, level: "warn", text: `the fault ${name} is on: ${does}` });
    }
    const files = { ca: ca.certPath, ...made };
    let endpoints: Endpoints = {};
    for (const role of await Promise.all(roles.map((name) => ROLES[name]()))) {
      const start: (lab: LabContext, earlier: Endpoints) => Promise<Endpoints> = role.start;
      endpoints = { ...endpoints, ...(await start(lab, { ...endpoints, ...files })) };
    }
    return {
      endpoints: { ...endpoints, ...files },
      dir: folder.path,
      events,
      directory: lab.directory,
      adminAddress: adminAddressOf(lab),
      close,
      [Symbol.asyncDispose]: close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

import type { Command } from "commander";
import type { Trace, TraceEvent } from "../../../core/trace.js";
import { startLab } from "../../../lab/start.js";
import { MobileEquipment } from "../../../me/mobile-equipment.js";
import { openCard } from "../../../readers/open-card.js";
import { readCertificates } from "../../../io/pem.js";
import { chapters as certificates } from "../demo/certificates.js";
import { chapters as gba } from "../demo/gba.js";
import { chapters as localKeys } from "../demo/local-keys.js";
import { chapters as ut } from "./ut.js";
import type { Scene } from "../demo/story.js";
import { type TraceFlags, addTraceFlags } from "../../flags/shared.js";
import { interruptible } from "../../runtime/interrupt.js";
import { print, warn } from "../../runtime/output.js";
import { withTrace } from "../../runtime/session.js";

async function play(trace: Trace | undefined): Promise<Scene[]> {
  // The handset reports the HTTP messages. Of the lab's events, only Zh and Zn add anything.
  const fromLab: Trace | undefined = trace && ((event) => event.type === "message" && trace(event));
  await using lab = await startLab({ trace: fromLab });
  await using card = await openCard(lab.endpoints.card);
  const events: TraceEvent[] = [];
  const record: Trace = (event) => {
    events.push(event);
    trace?.(event);
  };
  const ca = await readCertificates(lab.endpoints.ca);
  using me = new MobileEquipment(card, { bsf: lab.endpoints.bsf, ca, trace: record, onWarning: warn });

  const scenes: Scene[] = [];
  for (const chapter of [...gba, ...localKeys, ...certificates, ...ut]) {
    events.length = 0;
    scenes.push(await interruptible(chapter({ lab, card, me, events })));
  }
  return scenes;
}

function storyLines(scenes: readonly Scene[]): string[] {
  return [
    "A lab network started on loopback, with a test subscriber. This is what happened.",
    "",
    ...scenes.flatMap(({ title, facts }, i) => [
      `${i + 1}. ${title}`,
      ...facts.map(([label, text]) => `   ${label.padEnd(8)} ${text}`),
    ]),
    "",
    "`simstrap demo -v` shows every message, and -vv its bytes. `simstrap lab` keeps a lab running.",
  ];
}

export function define(command: Command): void {
  addTraceFlags(command).action(async (flags: TraceFlags) => {
    const scenes = await withTrace(flags, "demo", play);
    const steps = scenes.map(({ title, facts }) => ({ title, facts: Object.fromEntries(facts) }));
    print(flags, { steps }, storyLines(scenes));
  });
}

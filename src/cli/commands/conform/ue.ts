import type { Command } from "commander";
import { SETTINGS, shellClient } from "../../../conformance/ue/client.js";
import { ueSuite } from "../../../conformance/ue/suite.js";
import { fromHex } from "../../../core/bytes.js";
import { LIMITS } from "../../../core/limits.js";
import { checkFqdn } from "../../../gba/naf-id.js";
import { SUBSCRIBER_DEFAULTS, type Subscriber } from "../../../gba/subscriber.js";
import { quote } from "../../../core/text.js";
import type { ReadOptions } from "../../../subscribers/read.js";
import { badUsage, integerValue, secondsValue } from "../../flags/values.js";
import { type TraceFlags, addTraceFlags, timeoutMsOf } from "../../flags/shared.js";
import { onStopSignal } from "../../runtime/interrupt.js";
import { withCard } from "../../runtime/session.js";
import { addSubscriberFileOptions } from "../../flags/subscriber-file.js";
import { defineSuite } from "./frame.js";
import { ownSubscriber, subscribersIn } from "./keys.js";

interface Flags extends TraceFlags, ReadOptions {
  readonly exec?: string;
  readonly card?: string;
  readonly subscribers?: string;
  readonly imsi?: string;
  readonly host?: string;
  readonly port?: number;
  readonly https?: boolean;
}

/** The keys are Milenage's test set 1 (TS 35.208), so that a client's own settings can hold them. */
const TEST_SUBSCRIBER: Subscriber = {
  ...SUBSCRIBER_DEFAULTS,
  imsi: "001010000000001",
  mncLength: 2,
  credentials: {
    algorithm: "milenage",
    k: fromHex("465b5ce8b199b49faa5f0a2ee238a6bc"),
    opc: fromHex("cd63cb71954a9f4e48a5994e37a02baf"),
  },
  sqn: 0x20,
  // Every client has GBA_ME.
  gba: "me",
};

async function candidates(flags: Flags): Promise<readonly Subscriber[]> {
  if (flags.subscribers !== undefined) return (await subscribersIn(flags.subscribers, flags)) ?? [];
  if (flags.card === undefined) return [TEST_SUBSCRIBER];
  const own = await withCard(flags, (card) => Promise.resolve(ownSubscriber(card)));
  if (own) return own;
  throw badUsage("the scripted BSF needs the card's keys", "Give a file that holds them with --subscribers.");
}

async function subscriberFrom(flags: Flags): Promise<Subscriber> {
  const { imsi } = flags;
  const found = (await candidates(flags)).filter((each) => imsi === undefined || each.imsi === imsi);
  if (found.length === 1) return { ...found[0], gba: flags.gba ?? found[0].gba };
  if (imsi !== undefined) throw badUsage(`no subscriber has the IMSI ${quote(imsi)}`);
  throw badUsage(`the file has ${found.length} subscribers`, "Name the client's with --imsi.");
}

const HELP = `
The command runs once or more for each case. It must fetch {url} with GBA, and end with status 0 only on success.
Placeholders: ${SETTINGS.map((name) => `{${name}}`).join(" ")}
Each is also in the environment, as SIMSTRAP_URL and so on.`;

export function define(command: Command): void {
  command
    .option("--exec <command>", "the client, as a command for sh")
    .option("--card <card>", "the client's own card (default: a new card file for each run)")
    .option("--subscribers <file>", "a subscriber file or card file with the client's keys")
    .option("--imsi <imsi>", "the client's subscriber, if the file has several")
    .option("--host <name>", "the name of the BSF and the NAF, which must lead to 127.0.0.1", checkFqdn)
    .option("--port <n>", "the first port (default: free ones)", integerValue("--port", 0, 65500))
    .option("--https", "put the NAF behind TLS in every case")
    .option(
      "--timeout <seconds>",
      "stop a run of the client after this long (default: 10)",
      secondsValue("--timeout"),
    )
    .addHelpText("after", HELP);
  defineSuite(addTraceFlags(addSubscriberFileOptions(command)), ueSuite, async (flags: Flags, run) => {
    const { exec, card, host, port, https } = flags;
    if (!exec?.trim())
      throw badUsage("no client was given", "Give its command, such as --exec './client {bsf} {url}'.");
    const subscriber = await subscriberFrom(flags);
    const stopper = new AbortController();
    const stopListening = onStopSignal((interruption) => stopper.abort(interruption));
    const client = shellClient(exec, timeoutMsOf(flags) ?? LIMITS.timeoutMs, stopper.signal);
    return run({ client, subscriber, card, host, port, https }).finally(stopListening);
  });
}

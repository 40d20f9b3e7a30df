import { EventEmitter } from "node:events";
import type { Command } from "commander";
import type { CardLink } from "../../../apdu/card-link.js";
import { LIMITS } from "../../../core/limits.js";
import { quote } from "../../../core/text.js";
import type { Trace } from "../../../core/trace.js";
import { WatchedLink } from "../../../me/card/watched-link.js";
import { type Address, parseAddress } from "../../../readers/address.js";
import { openCardFile } from "../../../readers/card-file.js";
import type { ModemOptions } from "../../../readers/modem/emulator.js";
import { servedCard } from "../../../readers/served-card.js";
import { serveInVpcd } from "../../../readers/vpcd.js";
import { badUsage, choiceValue, integerValue, secondsValue } from "../../flags/values.js";
import { type TraceFlags, addEnvFlag, addTraceFlags, timeoutMsOf } from "../../flags/shared.js";
import { onStopSignal, stopSignal } from "../../runtime/interrupt.js";
import { print, warn } from "../../runtime/output.js";
import { withTrace } from "../../runtime/session.js";
import { type ProactiveFlags, addProactiveFlag, queueFromFlags } from "./proactive.js";

interface Flags extends TraceFlags, ProactiveFlags {
  readonly card?: string;
  readonly vpcd?: Address;
  readonly modem?: number | true;
  readonly dialect?: ModemOptions["dialect"];
}

const FIRST_READER: Address = { host: "localhost", port: 35963 };

function vpcdValue(text: string): Address {
  const address = parseAddress(text);
  if (address) return address;
  throw badUsage(`--vpcd takes HOST:PORT, not ${quote(text)}`, "For the second reader: localhost:35964");
}

async function inReader(card: CardLink, flags: Flags): Promise<void> {
  const { host, port } = flags.vpcd ?? FIRST_READER;
  const vpcd = `${host.includes(":") ? `[${host}]` : host}:${port}`;
  const stop = new AbortController();
  const stopListening = onStopSignal(() => stop.abort());
  const onInserted = (): void =>
    print(flags, { card: "pcsc:", vpcd, atr: card.atr }, [
      `The card is in the virtual reader at ${vpcd}. Use it with --card pcsc: or any PC/SC program. Ctrl-C takes it out.`,
    ]);
  const timeoutMs = timeoutMsOf(flags) ?? LIMITS.timeoutMs;
  await serveInVpcd(card, { host, port, timeoutMs, signal: stop.signal, onInserted, warn }).finally(
    stopListening,
  );
}

async function asModem(card: CardLink, flags: Flags, toolkit: EventEmitter, trace?: Trace): Promise<void> {
  const { serveModemOnPort, serveModemOnTerminal } = await import("../../../readers/modem/serve.js");
  const options = { dialect: flags.dialect, trace };
  const modem = await (typeof flags.modem === "number"
    ? serveModemOnPort(card, flags.modem, options)
    : serveModemOnTerminal(card, options));
  toolkit.on("queued", () => void modem.poll());
  const { device } = modem;
  const stopped = stopSignal();
  print(flags, { card: `at:${device}`, device }, [
    `The card is in a modem at ${device}. Use it with --card at:${device} or any AT terminal. Ctrl-C stops it.`,
  ]);
  await stopped;
  await modem.close();
}

export function define(command: Command): void {
  addEnvFlag(command, "--card <file>", "a card file", "SIMSTRAP_CARD")
    .option("--vpcd <host:port>", "the virtual reader (default: localhost:35963)", vpcdValue)
    .option(
      "--modem [port]",
      "be an AT modem instead: on a pseudo-terminal, or on this loopback port (0 picks a free one)",
      integerValue("--modem", 0, 65535),
    )
    .option(
      "--dialect <name>",
      "with --modem: standard (the default), or ofono for what oFono expects",
      choiceValue("--dialect", "standard", "ofono"),
    )
    .option(
      "--timeout <seconds>",
      "how long to wait for the virtual reader at first (default: 10)",
      secondsValue("--timeout"),
    );
  addTraceFlags(addProactiveFlag(command)).action(async (flags: Flags) => {
    if (flags.card === undefined || /^(pcsc|at):/i.test(flags.card)) {
      throw badUsage("card serve needs a card file", "Give it with --card. `simstrap card new` makes one.");
    }
    if (flags.vpcd && flags.modem !== undefined) throw badUsage("give either --vpcd or --modem, not both");
    if (flags.dialect && flags.modem === undefined) throw badUsage("--dialect goes with --modem");
    const serve = flags.modem === undefined ? inReader : asModem;
    const file = await openCardFile(flags.card);
    const toolkit = new EventEmitter();
    let stopQueueing: (() => void) | undefined;
    try {
      stopQueueing = queueFromFlags(file, flags, () => toolkit.emit("queued"));
      await withTrace(flags, "card serve", (trace) =>
        serve(new WatchedLink(servedCard(file, warn), trace), flags, toolkit, trace),
      );
    } finally {
      stopQueueing?.();
      await file.close();
    }
  });
}

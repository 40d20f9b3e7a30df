// Opening what a command works with, and closing it whatever happens.
import { appendFileSync } from "node:fs";
import type { CardLink } from "../../apdu/card-link.js";
import { messageOf } from "../../core/errors.js";
import type { Trace } from "../../core/trace.js";
import type { NetworkOptions } from "../../me/http/dial.js";
import { openLink } from "../../readers/open-card.js";
import type { Failure } from "../../trace/entry.js";
import { badUsage } from "../flags/values.js";
import { type CardFlags, type NetworkFlags, type TraceFlags, timeoutMsOf } from "../flags/shared.js";
import { interruptible } from "./interrupt.js";
import { warn } from "./output.js";
import { withoutTypedKeys } from "./typed-keys.js";

/** `trace` is undefined unless -v or --trace asks for it. */
export async function withTrace<Result>(
  { verbose, trace: files, showSecrets, card }: TraceFlags & Pick<CardFlags, "card">,
  title: string,
  action: (trace: Trace | undefined) => Promise<Result>,
): Promise<Result> {
  if (!verbose && files === undefined) return action(undefined);
  const { openTrace } = await import("../../trace/open.js");
  const opened = await openTrace({ verbose, files, showSecrets, title: `simstrap ${title}` });
  let failure: Failure | undefined;
  try {
    return await action(opened.trace);
  } catch (error) {
    failure = (await import("./failure.js")).describeFailure(error);
    throw error;
  } finally {
    await opened.close({ card: card && withoutTypedKeys(card), failure });
  }
}

/** `trace` gets the AT lines of a modem. APDUs are traced by whoever sends them. */
export async function withCard<Result>(
  flags: CardFlags,
  action: (card: CardLink) => Promise<Result>,
  trace?: Trace,
): Promise<Result> {
  if (flags.card === undefined) {
    throw badUsage("no card was given", "Give --card or SIMSTRAP_CARD: a card file, pcsc: or at:DEVICE.");
  }
  const card = await interruptible(
    openLink(flags.card, { timeoutMs: timeoutMsOf(flags), onWarning: warn }, trace),
  );
  try {
    return await interruptible(action(card));
  } finally {
    await card.close();
  }
}

function keyLogTo(path: string): (line: Uint8Array) => void {
  return (line) => {
    try {
      appendFileSync(path, line, { mode: 0o600 });
    } catch (error) {
      warn(`SSLKEYLOGFILE cannot be written: ${messageOf(error)}`);
    }
  };
}

export async function networkOptions(flags: NetworkFlags): Promise<NetworkOptions> {
  const { cacert, resolve } = flags;
  const { SSLKEYLOGFILE } = process.env;
  return {
    timeoutMs: timeoutMsOf(flags),
    resolve,
    ca: cacert === undefined ? undefined : await (await import("../../io/pem.js")).readCertificates(cacert),
    keyLog: SSLKEYLOGFILE ? keyLogTo(SSLKEYLOGFILE) : undefined,
  };
}

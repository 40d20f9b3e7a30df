import type { Command } from "commander";
import { exchange } from "../../apdu/exchange.js";
import { type Response, decodeResponse } from "../../apdu/response.js";
import type { Application } from "../../apdu/services.js";
import { statusMeaning, swHex } from "../../apdu/status.js";
import { fromHex, hex } from "../../core/bytes.js";
import type { CardLink } from "../../apdu/card-link.js";
import { InputError, RefusedError } from "../../core/errors.js";
import { arrivingLines } from "../../io/lines.js";
import { CardAccess } from "../../me/card/access.js";
import { readDirectory } from "../../me/card/discovery.js";
import { WatchedLink } from "../../me/card/watched-link.js";
import { badUsage } from "../flags/values.js";
import { print, warn } from "../runtime/output.js";
import { withCard, withTrace } from "../runtime/session.js";
import { flushOut } from "../runtime/standard-output.js";
import { type TerminalFlags, addTerminalFlags, terminalOptions } from "../flags/terminal.js";

interface Flags extends TerminalFlags {
  readonly secure?: boolean;
  readonly raw?: boolean;
  readonly script?: string;
}

type Step = Uint8Array | "reset";
type Steps = Iterable<Step> | AsyncIterable<Step>;
type Send = (command: Uint8Array) => Promise<Response>;

const KEY_FLAGS = ["keyCenter", "cert", "pskFile", "terminalId", "terminalApp", "uiccApp"];

function stepFrom(text: string, what: string): Step {
  return /^\s*reset\s*$/i.test(text) ? "reset" : fromHex(text, what);
}

async function* linesOfInput(): AsyncIterable<Step> {
  for await (const [number, line] of arrivingLines(process.stdin, "standard input")) {
    const text = line.replace(/#.*/, "").trim();
    if (text === "") continue;
    // This input may never end, so it is not sent on once nobody can see the answers.
    if (!(await flushOut())) {
      throw new InputError("write-failed", `standard output takes no more, so line ${number} was not sent`, {
        hint: "With --script, every APDU is sent whether or not its answer is read.",
      });
    }
    yield stepFrom(text, `line ${number}`);
  }
}

/** Arguments and scripts are read whole first, so that a card never gets half of a faulty list. */
async function stepsFrom(
  words: readonly string[],
  script: string | undefined,
): Promise<Iterable<Step> | undefined> {
  if (script === undefined)
    return words.length > 0 ? words.map((word, i) => stepFrom(word, `APDU ${i + 1}`)) : undefined;
  if (words.length > 0) throw badUsage("give either --script or APDUs, not both");
  const { steps, warnings } = await (await import("../../apdu/script.js")).readApduScript(script);
  warnings.forEach(warn);
  return steps.map((step) => (step.type === "reset" ? "reset" : step.command));
}

async function select(card: CardAccess, app: Application): Promise<void> {
  const entry = (await readDirectory(card)).find(({ type }) => type === app);
  if (entry && (await card.selectApplication(app, entry.aid))) return;
  throw new RefusedError("no-application", `the card has no ${app.toUpperCase()}`);
}

async function sender(link: CardLink, { app, raw, pin, lastPinTry, secure }: Flags): Promise<Send> {
  if (raw && pin !== undefined) warn("--raw sends only what it is given, so the PIN is not presented");
  const card = new CardAccess(link, { pin, useLastPinTry: lastPinTry });
  // A secure channel starts in the application already.
  if (app && !secure) await select(card, app);
  if (raw) return async (command) => decodeResponse(await link.transmit(command));
  return (command) => (pin === undefined ? exchange(link, command) : card.relay(command));
}

async function run(steps: Steps, link: CardLink, flags: Flags): Promise<void> {
  const send = await sender(link, flags);
  for await (const command of steps) {
    if (command === "reset") {
      await link.reset();
      print(flags, { reset: true, atr: link.atr }, ["> reset", `< ${link.atr ? hex(link.atr) : "done"}`]);
      continue;
    }
    const { data, sw } = await send(command);
    const answer = `${data.length > 0 ? `${hex(data)} ` : ""}${swHex(sw)}  ${statusMeaning(sw)}`;
    print(flags, { command, data, sw: swHex(sw) }, [`> ${hex(command)}`, `< ${answer}`]);
  }
}

async function runSecured(steps: Steps, flags: Flags): Promise<void> {
  const [{ withMe }, { Terminal }, { secureChannel }] = await Promise.all([
    import("../runtime/with-me.js"),
    import("../../me/local-keys/terminal.js"),
    import("../../me/local-keys/channel.js"),
  ]);
  const options = await terminalOptions(flags);
  await withMe(flags, "apdu", async (me) => {
    const channel = await secureChannel(new Terminal(me, options));
    try {
      await run(steps, channel, flags);
    } catch (error) {
      // Closing fails if the card was removed, and that must not hide the original error.
      await channel.close().catch(() => undefined);
      throw error;
    }
    await channel.close();
  });
}

export function define(command: Command): void {
  command
    .argument(
      "[hex...]",
      "APDUs, or `reset`; with none, each line of standard input is answered as it arrives",
    )
    .option("--raw", "do not follow 61xx, 6Cxx or a warning with another command")
    .option("--script <file>", "run a scriptor script")
    .option("--secure", "send them through a secure channel under Ks_local, which is established if need be");
  addTerminalFlags(command).action(async (words: string[], flags: Flags) => {
    const steps = (await stepsFrom(words, flags.script)) ?? linesOfInput();
    if (flags.secure) return runSecured(steps, flags);
    // A user who gives a key's flags expects that key to protect the APDUs.
    if (KEY_FLAGS.some((name) => command.getOptionValueSource(name) === "cli"))
      throw badUsage(
        "the flags of a terminal go with --secure",
        "Without it, the APDUs are sent in the clear.",
      );
    await withTrace(flags, "apdu", (trace) =>
      withCard(flags, (card) => run(steps, new WatchedLink(card, trace), flags), trace),
    );
  });
}

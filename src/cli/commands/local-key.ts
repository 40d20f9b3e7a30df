import type { Command } from "commander";
import { fromUtf8, hex } from "../../core/bytes.js";
import { isoTime, systemClock } from "../../core/clock.js";
import { splitNafId } from "../../gba/naf-id.js";
import { decodeCounterLimit } from "../../crypto/local-key.js";
import { KeyRing } from "../../me/keys/key-ring.js";
import { StateFile } from "../../me/keys/state-file.js";
import { type HeldLocalKey, fromRecord } from "../../me/local-keys/records.js";
import { Terminal } from "../../me/local-keys/terminal.js";
import { homeFolder } from "../runtime/home.js";
import { print, table } from "../runtime/output.js";
import { type TerminalFlags, addTerminalFlags, terminalOptions } from "../flags/terminal.js";
import { withMe } from "../runtime/with-me.js";

interface Flags extends TerminalFlags {
  readonly renew?: boolean;
  readonly any?: boolean;
}

type Listed = HeldLocalKey & { readonly onCard?: boolean };

async function withTerminal<Result>(
  flags: Flags,
  title: string,
  action: (terminal: Terminal) => Promise<Result>,
): Promise<Result> {
  const options = await terminalOptions(flags);
  return withMe(flags, `local-key ${title}`, (me) => action(new Terminal(me, options)));
}

function applications({ terminalAppId, uiccAppId }: HeldLocalKey): [string, string] {
  const shown = (id: Uint8Array): string => (/^[ -~]+$/.test(fromUtf8(id)) ? fromUtf8(id) : hex(id));
  return [shown(terminalAppId), shown(uiccAppId)];
}

function describe(key: HeldLocalKey, showKey: boolean | undefined): string[] {
  const { masterSas, connectionSas, transactions } = decodeCounterLimit(key.counterLimit);
  const { fqdn, uaProtocol } = splitNafId(key.nafId);
  const [terminalApp, uiccApp] = applications(key);
  return table([
    ["Ks_local", showKey ? hex(key.key) : undefined],
    ["B-TID", key.btid],
    ["NAF_ID", `${fqdn} ${hex(uaProtocol)}`],
    ["Terminal_ID", hex(key.terminalId)],
    ["terminal app", terminalApp],
    ["UICC app", uiccApp],
    ["RANDx", hex(key.randx)],
    ["Counter Limit", hex(key.counterLimit)],
    [
      "",
      `Master SAs: ${masterSas}; Connection SAs in each: ${connectionSas}; APDUs in each: ${transactions}`,
    ],
    ["expires", isoTime(key.expires.getTime())],
  ]);
}

const masked = (key: Listed, { showSecrets }: Flags): object =>
  showSecrets ? key : { ...key, key: undefined };

async function establish(flags: Flags): Promise<void> {
  const key = await withTerminal(flags, "establish", (terminal) => terminal.establish(flags.renew));
  const headline = key.reused
    ? "The terminal and the card still share this key."
    : "The terminal and the card share a new key.";
  print(flags, key, [headline, ...describe(key, true)]);
}

async function checkAny(flags: Flags): Promise<boolean> {
  const onCard = await withTerminal(flags, "check", (terminal) => terminal.withCard((card) => card.holds()));
  print(flags, { available: onCard, onCard }, [`The card holds ${onCard ? "a" : "no"} valid Ks_local.`]);
  return onCard;
}

async function checkOurs(flags: Flags): Promise<boolean> {
  const key = await withTerminal(flags, "check", (terminal) => terminal.check());
  if (!key) {
    print(flags, { available: false, inTerminal: false }, [
      "The terminal has no valid key for these applications.",
    ]);
    return false;
  }
  const headline = key.onCard
    ? "The terminal and the card share this key."
    : "The terminal has this key, but on the card it has been overwritten or is used up.";
  print(flags, { available: key.onCard, inTerminal: true, ...masked(key, flags) }, [
    headline,
    ...describe(key, flags.showSecrets),
  ]);
  return key.onCard;
}

/** With no card at hand, the keys are those of the last one. */
async function storedKeys(): Promise<Listed[]> {
  const file = new StateFile(homeFolder());
  const ring = new KeyRing(file, (await file.read())?.iccid ?? "", systemClock);
  return (await ring.read()).localKeys.map(fromRecord);
}

async function list(flags: Flags): Promise<void> {
  const withCard = flags.card !== undefined;
  const keys: Listed[] = await (withCard
    ? withTerminal(flags, "list", (terminal) => terminal.list())
    : storedKeys());
  const only = (wanted: boolean | undefined, cell: string): string[] => (wanted ? [cell] : []);
  const rows = table([
    [
      "TERMINAL APP",
      "UICC APP",
      "TERMINAL_ID",
      "KEY CENTER",
      "EXPIRES",
      ...only(withCard, "ON CARD"),
      ...only(flags.showSecrets, "KS_LOCAL"),
    ],
    ...keys.map((key) => [
      ...applications(key),
      hex(key.terminalId),
      splitNafId(key.nafId).fqdn,
      isoTime(key.expires.getTime()),
      ...only(withCard, key.onCard ? "yes" : "no"),
      ...only(flags.showSecrets, hex(key.key)),
    ]),
  ]);
  print(
    flags,
    { keys: keys.map((key) => masked(key, flags)) },
    keys.length > 0 ? rows : ["The terminal holds no Ks_local."],
  );
}

export function define(command: Command): void {
  const subcommand = (name: string, summary: string): Command =>
    addTerminalFlags(command.command(name).description(summary));
  subcommand("establish", "print the key that terminal and card share, and establish one if need be")
    .option("--renew", "establish a new key even if the last one is still valid")
    .action(establish);
  subcommand("check", "ask the card whether it still holds the terminal's key; exit 1 if not")
    .option("--any", "ask whether it holds any valid key at all")
    .action(async (flags: Flags) => {
      if (!(await (flags.any ? checkAny : checkOurs)(flags))) process.exitCode = 1;
    });
  subcommand("list", "list the terminal's keys and, with a card, whether it holds each").action(list);
}

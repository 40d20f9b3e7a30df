import type { Command } from "commander";
import { hex } from "../../core/bytes.js";
import { type AkaOptions, type AkaResult, runAka } from "../../me/aka.js";
import { type CardFlags, addOpeningFlags } from "../flags/shared.js";
import { hexValue } from "../flags/values.js";
import { print, table, warn } from "../runtime/output.js";
import { withCard, withTrace } from "../runtime/session.js";

type Flags = CardFlags & Pick<AkaOptions, "rand" | "autn" | "servingNetwork" | "supi">;

function lines(result: AkaResult): string[] {
  if ("auts" in result) return table([["AUTS", hex(result.auts)]]);
  const row = (name: string, value?: Uint8Array): (string | undefined)[] => [name, value && hex(value)];
  return table([
    row("RES", result.res),
    row("CK", result.ck),
    row("IK", result.ik),
    row("Kc", result.kc),
    ["4G network", result.plmn],
    row("K_ASME", result.kAsme),
    ["5G network", result.servingNetwork],
    row("RES*", result.resStar),
    row("HRES*", result.hresStar),
    row("K_AUSF", result.kAusf),
    row("K_SEAF", result.kSeaf),
    row("K_AMF", result.kAmf),
  ]);
}

async function run(flags: Flags): Promise<void> {
  const { rand, autn, servingNetwork, supi, app, pin, lastPinTry: useLastPinTry } = flags;
  const options = { rand, autn, servingNetwork, supi, app, pin, useLastPinTry, onWarning: warn };
  const result = await withTrace(flags, "aka", (trace) =>
    withCard(flags, (card) => runAka(card, { ...options, trace }), trace),
  );
  print(flags, result, lines(result));
  if ("auts" in result)
    warn(
      "the SQN is used or out of the card's range. Give this AUTS and the RAND to the HSS, and get a new challenge.",
    );
}

export function define(command: Command): void {
  command
    .requiredOption("--rand <hex>", "the challenge's RAND", hexValue("--rand", 16))
    .requiredOption("--autn <hex>", "the challenge's AUTN", hexValue("--autn"))
    .option(
      "--serving-network <name>",
      "add the 4G and 5G keys for 5G:mnc001.mcc001.3gppnetwork.org, or 001-01",
    )
    .option("--supi <imsi|nai>", "with --serving-network: add K_AMF for this subscriber");
  addOpeningFlags(command).action(run);
}

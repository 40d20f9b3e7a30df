import type { Command } from "commander";
import { checkFqdn } from "../../gba/naf-id.js";
import { SUBSCRIBER_DEFAULTS } from "../../gba/subscriber.js";
import { COUNTER_LIMIT_BYTES } from "../../crypto/local-key.js";
import { type DeriveInputs, derive } from "../../diagnose/derive.js";
import { type LocalKeyChoice, keyUsersOf } from "../../me/local-keys/identifiers.js";
import { badUsage, hexValue } from "../flags/values.js";
import { sqnValue } from "../flags/keys.js";
import { type OfflineFlags, addOfflineFlags, knownSubscriber } from "../flags/offline-keys.js";
import { print, table } from "../runtime/output.js";

interface Flags extends OfflineFlags, LocalKeyChoice, Omit<DeriveInputs, "users" | "amf" | "showsOpc"> {
  readonly amf?: Uint8Array;
}

async function run(flags: Flags): Promise<void> {
  const subscriber = await knownSubscriber(flags);
  if (!subscriber)
    throw badUsage("no keys were given", "Give --k with --op or --opc, or a card file with --card.");
  const { amf = SUBSCRIBER_DEFAULTS.amf, op, showSecrets } = flags;
  const showsOpc = op !== undefined || showSecrets === true;
  const { steps, next } = derive(subscriber, { ...flags, amf, showsOpc, users: keyUsersOf(flags) });
  const rows = table(
    steps.map(({ name, value, formula }) => [name, formula ? `${value}  = ${formula}` : value]),
  );
  print(flags, Object.fromEntries(steps.map(({ key, value }) => [key, value])), [
    ...rows,
    ...(next.length > 0 ? ["", ...next] : []),
  ]);
}

export function define(command: Command): void {
  command
    .requiredOption("--rand <hex>", "the challenge's RAND", hexValue("--rand", 16))
    .option("--sqn <hex>", "the challenge's SQN, for AUTN", sqnValue)
    .option("--amf <hex>", "its AMF (default: 8000)", hexValue("--amf", 2))
    .option("--bsf-name <fqdn>", "the BSF's name, for the B-TID and the TMPI", checkFqdn)
    .option("--btid <text>", "the B-TID, if it is not base64(RAND)@name")
    .option("--naf <fqdn>", "a NAF's name, for its keys", checkFqdn)
    .option("--ua <hex>", "its Ua identifier (default: 0100000002)", hexValue("--ua", 5))
    .option("--key-center <fqdn>", "the NAF Key Center's name, for Ks_local", checkFqdn)
    .option(
      "--key-center-ua <hex>",
      "the end of its NAF_ID (default: 0000000000)",
      hexValue("--key-center-ua", 5),
    )
    .option("--terminal-id <id>", "imei:DIGITS, or 1 to 10 bytes in hex (default: imei:490154203237518)")
    .option("--terminal-app <id>", "the terminal's application, as text or hex (default: platform)")
    .option("--uicc-app <id>", "the card's application, as text or an AID in hex (default: platform)")
    .option("--randx <hex>", "the terminal's RANDx", hexValue("--randx"))
    .option(
      "--counter-limit <hex>",
      "the Key Center's Counter Limit",
      hexValue("--counter-limit", COUNTER_LIMIT_BYTES),
    );
  addOfflineFlags(command).action(run);
}

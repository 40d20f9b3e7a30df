// The flags that give a card a 2G algorithm of its own.
import type { Command } from "commander";
import { fromHex } from "../../core/bytes.js";
import { type Credentials, GSM_ALGORITHMS } from "../../gba/subscriber.js";
import { badUsage, choiceValue } from "./values.js";
import { inGroup } from "../help/flag-groups.js";

export interface GsmFlags extends Pick<Credentials, "gsmAlgorithm"> {
  readonly gsmKey?: string;
}

export const addGsmFlags = inGroup("2G", (command: Command): Command => {
  return command
    .option(
      "--gsm-algorithm <name>",
      "comp128v1, comp128v2 or comp128v3, for 2G (default: the conversion from 3G)",
      choiceValue("--gsm-algorithm", ...GSM_ALGORITHMS),
    )
    .option("--gsm-key <hex>", "the Ki for COMP128 (default: K)");
});

export function gsmCredentialsOf({
  gsmAlgorithm,
  gsmKey,
}: GsmFlags): Pick<Credentials, "gsmAlgorithm" | "gsmKey"> {
  if (gsmKey !== undefined && !gsmAlgorithm) throw badUsage("--gsm-key needs --gsm-algorithm");
  return { gsmAlgorithm, gsmKey: gsmKey === undefined ? undefined : fromHex(gsmKey, "--gsm-key", [16]) };
}

import type { Command } from "commander";
import { encodeMobileIdentity } from "../../apdu/suci/get-identity.js";
import { type Suci, schemeName } from "../../apdu/suci/suci.js";
import { suciText } from "../../apdu/suci/text.js";
import { type PrivateKey, readSuciText, revealSuci } from "../../diagnose/suci.js";
import { WatchedLink } from "../../me/card/watched-link.js";
import { suciOf } from "../../me/suci.js";
import { type CardFlags, addOpeningFlags } from "../flags/shared.js";
import { privateKeys } from "../flags/suci.js";
import { badUsage } from "../flags/values.js";
import { print, warn } from "../runtime/output.js";
import { withCard, withTrace } from "../runtime/session.js";

interface Flags extends CardFlags {
  readonly reveal?: string;
  readonly privateKey?: readonly PrivateKey[];
}

function readableParts({ homeNetwork, routingIndicator, scheme, keyId }: Suci): object {
  return { homeNetwork, routingIndicator, scheme: schemeName(scheme), keyId };
}

function reveal(text: string, flags: Flags): void {
  const suci = readSuciText(text);
  const identity = revealSuci(suci, flags.privateKey ?? []);
  print(flags, { ...identity, ...readableParts(suci) }, Object.values(identity));
}

async function compute(flags: Flags): Promise<void> {
  if (flags.privateKey)
    throw badUsage("--private-key goes with --reveal", "A card conceals with its own public key.");
  const { pin, lastPinTry: useLastPinTry } = flags;
  const { suci, computedBy, publicKey, warning, mncGuessed } = await withTrace(flags, "suci", (trace) =>
    withCard(flags, (card) => suciOf(new WatchedLink(card, trace), { pin, useLastPinTry }), trace),
  );
  if (warning) warn(warning);
  if (mncGuessed)
    warn(`EF_AD does not give the MNC's length, so the home network is a guess: ${suci.homeNetwork}`);
  const text = suciText(suci);
  const mobileIdentity = encodeMobileIdentity(suci);
  print(flags, { suci: text, computedBy, ...readableParts(suci), publicKey, mobileIdentity }, [text]);
}

export function define(command: Command): void {
  command
    .option("--reveal <suci>", "undo a SUCI, given as text or as the hex of a mobile identity")
    .option(
      "--private-key <[a|b:][id:]hex>",
      "with --reveal: a key of the home network; may be repeated",
      privateKeys,
    );
  addOpeningFlags(command, "--app").action((flags: Flags) =>
    flags.reveal === undefined ? compute(flags) : reveal(flags.reveal, flags),
  );
}

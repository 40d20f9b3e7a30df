import type { Command } from "commander";
import { type BsfTarget, bsfSuite } from "../../../conformance/bsf/suite.js";
import { checkFqdn } from "../../../gba/naf-id.js";
import type { ReadOptions } from "../../../subscribers/read.js";
import { badUsage } from "../../flags/values.js";
import { type MeFlags, addMeFlags } from "../../flags/shared.js";
import { addSubscriberFileOptions } from "../../flags/subscriber-file.js";
import { defineSuite } from "./frame.js";
import { withUe } from "./handset.js";
import { ownSubscriber, subscribersIn } from "./keys.js";

interface Flags extends MeFlags, ReadOptions {
  readonly subscribers?: string;
  readonly zn?: string;
  readonly naf?: string;
  readonly originHost?: string;
  readonly cert?: string;
  readonly key?: string;
}

async function znFrom(flags: Flags, ca: string | undefined): Promise<BsfTarget["zn"]> {
  const { zn: address, naf, originHost = naf, cert, key = cert } = flags;
  if (address === undefined) {
    if ((originHost ?? key) === undefined) return undefined;
    throw badUsage("--naf, --origin-host, --cert and --key go with --zn");
  }
  if (key === undefined) return { address, originHost, tls: { ca } };
  if (cert === undefined) throw badUsage("--key goes with --cert");
  const { readKeyPair } = await import("../../../io/pem.js");
  return { address, originHost, tls: { ca, ...(await readKeyPair({ cert, key })) } };
}

export function define(command: Command): void {
  addMeFlags(command)
    .option("--zn <url>", "the BSF's Zn: aaa:// or aaas:// for Diameter, http:// or https:// for Nbsp")
    .option("--naf <fqdn>", "a name for which Zn gives keys (default: naf.DOMAIN for bsf.DOMAIN)", checkFqdn)
    .option("--origin-host <fqdn>", "the Diameter identity on Zn (default: --naf)", checkFqdn)
    .option("--cert <file>", "a client certificate for Zn, in PEM")
    .option("--key <file>", "its private key, if that is in another file")
    .option("--subscribers <file>", "a subscriber file or card file with a real card's keys");
  defineSuite(addSubscriberFileOptions(command), bsfSuite, async (flags: Flags, run) => {
    const given = flags.subscribers === undefined ? undefined : await subscribersIn(flags.subscribers, flags);
    return withUe(flags, async (ue) =>
      run({
        ...ue,
        subscribers: given ?? ownSubscriber(ue.card),
        naf: flags.naf,
        zn: await znFrom(flags, ue.ca),
      }),
    );
  });
}

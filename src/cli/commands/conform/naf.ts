import type { Command } from "commander";
import { nafSuite } from "../../../conformance/naf/suite.js";
import { checkFqdn } from "../../../gba/naf-id.js";
import { httpUrl } from "../../../me/http/messages.js";
import { badUsage, hexValue, integerValue, repeated } from "../../flags/values.js";
import { type MeFlags, addMeFlags, headersFrom } from "../../flags/shared.js";
import { defineSuite } from "./frame.js";
import { withUe } from "./handset.js";

interface Flags extends MeFlags {
  readonly header?: string[];
  readonly naf?: string;
  readonly ua?: Uint8Array;
  readonly proxy?: boolean;
  readonly wait?: number;
}

const DAY_SECONDS = 86_400;

export function define(command: Command): void {
  command
    .argument("[url]", "a resource behind GBA, which is only read")
    .option("-H, --header <header>", "a header for each request, as `Name: value`", repeated)
    .option("--naf <fqdn>", "the NAF's name in its realm and its key, if not the URL's host", checkFqdn)
    .option("--ua <hex>", "the Ua security protocol identifier, if not the connection's", hexValue("--ua", 5))
    .option("--proxy", "the URL is a proxy's, and its server answers with the headers that it got")
    .option(
      "--wait <seconds>",
      "wait up to this long for a key to expire",
      integerValue("--wait", 0, DAY_SECONDS),
    );
  defineSuite(addMeFlags(command), nafSuite, (flags: Flags, run) => {
    const { naf, ua: uaProtocol, proxy, wait = 0 } = flags;
    const given = command.args.at(0);
    if (given === undefined)
      throw badUsage("no NAF was given", "Give the URL of a resource that it protects.");
    const choices = {
      url: httpUrl(given, "the NAF"),
      headers: headersFrom("-H", flags.header),
      naf,
      uaProtocol,
      proxy,
    };
    return withUe(flags, (ue) => run({ ...ue, ...choices, waitMs: wait * 1000 }));
  });
}

// The flags that make the command line's ME a terminal of TS 33.110.
import type { Command } from "commander";
import type { LocalKeyDialect } from "../../apdu/local-key.js";
import type { LocalKeyOptions } from "../../me/local-keys/terminal.js";
import { badUsage, choiceValue, hexValue } from "./values.js";
import { type MeFlags, addEnvFlag, addMeFlags } from "./shared.js";
import { inGroup } from "../help/flag-groups.js";

export interface TerminalFlags extends MeFlags {
  readonly keyCenter?: string;
  readonly naf?: string;
  readonly ua?: Uint8Array;
  readonly cert?: string;
  readonly key?: string;
  readonly pskFile?: string;
  readonly terminalId?: string;
  readonly terminalApp?: string;
  readonly uiccApp?: string;
  readonly dialect?: LocalKeyDialect;
}

export const addTerminalFlags = inGroup("Ks_local", (command: Command): Command => {
  addEnvFlag(
    command,
    "--key-center <url>",
    "the NAF Key Center; by default its name comes from the card",
    "SIMSTRAP_KEY_CENTER",
  );
  addEnvFlag(command, "--cert <file>", "the terminal's certificate", "SIMSTRAP_TERMINAL_CERT");
  addEnvFlag(command, "--key <file>", "its private key", "SIMSTRAP_TERMINAL_KEY")
    .option("--psk-file <file>", "the terminal's pre-shared key, in place of a certificate")
    .option("--terminal-id <id>", "imei:DIGITS, or 1 to 10 bytes in hex (default: imei:490154203237518)")
    .option("--terminal-app <id>", "the terminal's application, as text or hex (default: platform)")
    .option("--uicc-app <id>", "the card's application, as text or an AID in hex (default: platform)")
    .option("--naf <fqdn>", "the name in the Key Center's NAF_ID, if not the URL's host")
    .option("--ua <hex>", "the end of its NAF_ID (default: 0000000000)", hexValue("--ua", 5))
    .option(
      "--dialect <name>",
      "insist on the standard or the vendor coding of the card's commands",
      choiceValue("--dialect", "standard", "vendor"),
    );
  return addMeFlags(command);
});

export async function terminalOptions(flags: TerminalFlags): Promise<LocalKeyOptions> {
  const {
    keyCenter,
    naf,
    ua: uaProtocol,
    terminalId,
    terminalApp,
    uiccApp,
    dialect,
    cert,
    key,
    pskFile,
  } = flags;
  const options = { keyCenter, naf, uaProtocol, terminalId, terminalApp, uiccApp, dialect };
  // The environment may hold a certificate, which must not stand in for a pre-shared key that fails.
  if (pskFile !== undefined)
    return { ...options, psk: await (await import("../../io/psk-file.js")).readPskFile(pskFile) };
  if (cert === undefined && key === undefined) return options;
  if (cert === undefined || key === undefined) throw badUsage("--cert and --key go together");
  return { ...options, certificate: await (await import("../../io/pem.js")).readKeyPair({ cert, key }) };
}

import type { Command } from "commander";
import { RESPONSE_TYPES } from "../../../wire/pki/media-types.js";
import { choiceValue, hexValue, repeated } from "../../flags/values.js";
import type { CaFlags } from "../cert/ca.js";
import type { EnrolFlags } from "../cert/enrol.js";
import { addEnvFlag, addMeFlags } from "../../flags/shared.js";
import { inGroup } from "../../help/flag-groups.js";

const addPortalFlags = inGroup("Portal", (command: Command): Command => {
  addEnvFlag(
    command,
    "--portal <url>",
    "the PKI portal: a base that ends in /, or the whole URL",
    "SIMSTRAP_PKI_PORTAL",
  )
    .option("--naf <fqdn>", "the portal's name in its realm, if that is not the URL's host")
    .option("--ua <hex>", "the Ua security protocol identifier (default: 0100000000)", hexValue("--ua", 5))
    .option("--force", "replace a certificate for another key");
  return addMeFlags(command);
});

// The actions load when they run, because the X.509 library is slow to load.
export function define(command: Command): void {
  const enrol = command
    .command("enrol")
    .alias("enroll")
    .description("get a subscriber certificate from the PKI portal")
    .option("-o, --out <file>", "where the certificate goes", "subscriber.pem")
    .option("--key <file>", "the private key: used if it exists, and else made (default: OUT-key.pem)")
    .option(
      "--key-type <type>",
      "ec (P-256, the default) or rsa (2048 bits)",
      choiceValue("--key-type", "ec", "rsa"),
    )
    .option("--name <identity>", "the IMPI or a public identity; by default the portal chooses", repeated)
    .option(
      "--usage <usage>",
      "authentication (the default) or signing",
      choiceValue("--usage", "authentication", "signing"),
    )
    .option(
      "--key-on-card",
      "use a key of the card's WIM, made if there is none, and store the certificate there",
    )
    .option("--new-key", "replace the key on the card")
    .option("--no-proof", "send no proof of key origin")
    .option("--request <file>", "send this PKCS#10 request: PEM, DER or base64")
    .option(
      "--response <type>",
      "chain (the default), single or pointer",
      choiceValue("--response", ...RESPONSE_TYPES),
    );
  addEnvFlag(enrol, "--wim-pin <digits>", "the WIM's PIN", "SIMSTRAP_WIM_PIN");
  addEnvFlag(enrol, "--wim-signing-pin <digits>", "the PIN of its signing keys", "SIMSTRAP_WIM_SIGNING_PIN");
  addPortalFlags(enrol).action(async (flags: EnrolFlags) => (await import("../cert/enrol.js")).run(flags));

  const ca = command
    .command("ca")
    .description("get the operator's CA certificate, and save it once you trust it")
    .option("-o, --out <file>", "where the certificate goes", "operator-ca.pem")
    .option("--issuer-of <file>", "ask for the CA that issued this certificate")
    .option("--issuer <name>", 'ask for the CA of this name, as in "O=Example, CN=Example CA"')
    .option("-y, --yes", "trust it without being asked");
  addPortalFlags(ca).action(async (flags: CaFlags) => (await import("../cert/ca.js")).run(flags));
}

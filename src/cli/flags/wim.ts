// The flags with which `card new` puts a WIM on the card.
import { X509Certificate, createPrivateKey, sign } from "node:crypto";
import type { Command } from "commander";
import { fromHex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { readKeyPair } from "../../io/pem.js";
import type { Uicc } from "../../uicc/uicc.js";
import type { DeviceIssuer } from "../../uicc/wim/device-certificate.js";
import { badUsage } from "./values.js";
import { inGroup } from "../help/flag-groups.js";

export interface WimFlags {
  readonly wim?: boolean;
  readonly wimPin?: string;
  readonly wimSigningPin?: string;
  readonly wimPuk?: string;
  readonly wimMaker?: string;
  readonly wimMakerKey?: string;
  readonly wimCodeKey?: string;
}

export const addWimFlags = inGroup("WIM", (command: Command): Command => {
  return command
    .option("--wim", "add a WIM, which makes private keys and keeps them")
    .option("--wim-pin <digits>", "the WIM's PIN (or SIMSTRAP_WIM_PIN; default: 1111)")
    .option(
      "--wim-signing-pin <digits>",
      "the PIN of its signing keys (or SIMSTRAP_WIM_SIGNING_PIN; default: 2222)",
    )
    .option("--wim-puk <digits>", "the code that unblocks both (default: 11112222)")
    .option("--wim-maker <file>", "the certificate of the maker's CA, for proofs of key origin")
    .option("--wim-maker-key <file>", "that CA's private key")
    .option(
      "--wim-code-key <hex>",
      "demand authentication codes made with this key (or SIMSTRAP_WIM_CODE_KEY)",
    );
});

async function makerOf({ wimMaker, wimMakerKey }: WimFlags): Promise<DeviceIssuer | undefined> {
  if (wimMaker === undefined && wimMakerKey === undefined) return undefined;
  if (wimMaker === undefined || wimMakerKey === undefined)
    throw badUsage("--wim-maker and --wim-maker-key go together", "Give the CA's certificate and its key.");
  const pair = await readKeyPair({ cert: wimMaker, key: wimMakerKey });
  const [certificate, key] = [new X509Certificate(pair.cert), createPrivateKey(pair.key)];
  const type = key.asymmetricKeyType;
  if (certificate.ca && (type === "rsa" || type === "ec"))
    return { certificate: certificate.raw, type, sign: (content) => sign("sha256", content, key) };
  throw new InputError("bad-ca", `${quote(wimMaker)} is not the certificate of a CA with an RSA or EC key`, {
    hint: "`openssl req -x509 -newkey rsa:2048` makes one.",
  });
}

/** What adds the WIM to a new card, if one is asked for. */
export async function wimInstallerOf(flags: WimFlags): Promise<((uicc: Uicc) => Uicc) | undefined> {
  const { wim, wimPin, wimSigningPin, wimPuk, wimMaker, wimMakerKey, wimCodeKey } = flags;
  if (!wim) {
    if ((wimPin ?? wimSigningPin ?? wimPuk ?? wimMaker ?? wimMakerKey ?? wimCodeKey) === undefined)
      return undefined;
    throw badUsage("the flags that start with --wim- need --wim", "Add --wim to put a WIM on the card.");
  }
  const { SIMSTRAP_WIM_PIN, SIMSTRAP_WIM_SIGNING_PIN, SIMSTRAP_WIM_CODE_KEY } = process.env;
  const codeKey = wimCodeKey ?? (SIMSTRAP_WIM_CODE_KEY || undefined);
  const options = {
    pin: wimPin ?? (SIMSTRAP_WIM_PIN || undefined),
    signingPin: wimSigningPin ?? (SIMSTRAP_WIM_SIGNING_PIN || undefined),
    puk: wimPuk,
    maker: await makerOf(flags),
    codeKey: codeKey === undefined ? undefined : fromHex(codeKey, "--wim-code-key", [16, 32]),
  };
  const { withWim } = await import("../../uicc/wim/personalise.js");
  return (uicc) => withWim(uicc, options);
}

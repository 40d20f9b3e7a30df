// The home network's keys, as flags give them.
import type { Command } from "commander";
import type { HomeNetworkKey } from "../../apdu/suci/suci.js";
import { fromHex } from "../../core/bytes.js";
import { quote } from "../../core/text.js";
import { PRIVATE_KEY_BYTES, type Profile, isPublicKey } from "../../crypto/suci.js";
import type { PrivateKey } from "../../diagnose/suci.js";
import { badUsage, choiceValue } from "./values.js";
import { inGroup } from "../help/flag-groups.js";

export interface SuciFlags {
  readonly suciKey?: readonly HomeNetworkKey[];
  readonly suciBy?: "card" | "me";
  readonly routingIndicator?: string;
}

const PUBLIC_KEY_FORMS = {
  A: "Profile A takes the 32 bytes of an X25519 key.",
  B: "Profile B takes a point of P-256: 33 bytes that start with 02 or 03, or 65 that start with 04.",
};

/** `[a|b:][ID:]HEX`. Hex may have a colon after each byte, as openssl prints it, and then an ID needs its profile. */
function keyParts(flag: string, text: string): PrivateKey {
  const found = /^([ab]):(\d+):(.*)$/is.exec(text) ?? /^(?:([ab]):|(\d+):)?([^:]*)$/is.exec(text);
  const [profile, digits] = [found?.at(1), found?.at(2)];
  const id = digits === undefined ? undefined : Number(digits);
  if (id !== undefined && id > 255) throw badUsage(`the key id of ${flag} is above 255`);
  return {
    profile: profile?.toUpperCase() as Profile | undefined,
    id,
    key: fromHex(found?.[3] ?? text, `the key of ${flag}`),
  };
}

function publicKeys(text: string, earlier: readonly HomeNetworkKey[] = []): HomeNetworkKey[] {
  const { profile, id, key } = /^[ab]:\d+:/i.test(text)
    ? keyParts("--suci-key", text)
    : ({} as Partial<PrivateKey>);
  if (!profile || id === undefined || !key)
    throw badUsage(
      "--suci-key takes a:ID:HEX or b:ID:HEX",
      "That is the profile, the key's id in the home network, and its public key.",
    );
  if (id === 0)
    throw badUsage("--suci-key takes a key id from 1 to 255", "The id 0 stands for the null scheme.");
  if (earlier.some((other) => other.id === id && other.profile === profile))
    throw badUsage(`--suci-key gives key id ${id} twice`);
  if (!isPublicKey(profile, key))
    throw badUsage(
      `the ${key.length} bytes of --suci-key are not a public key of profile ${profile}`,
      `${PUBLIC_KEY_FORMS[profile]} The private key stays in the home network.`,
    );
  return [...earlier, { profile, id, publicKey: key }];
}

export function privateKeys(text: string, earlier: readonly PrivateKey[] = []): PrivateKey[] {
  const given = keyParts("--private-key", text);
  const { key } = given;
  if (key.length === PRIVATE_KEY_BYTES) return [...earlier, given];
  if (isPublicKey("B", key))
    throw badUsage(
      "--private-key was given a public key of profile B",
      "Only the home network's private key, of 32 bytes, undoes a SUCI.",
    );
  // openssl prints a zero before a number whose first bit is set.
  if (key.length === PRIVATE_KEY_BYTES + 1 && key[0] === 0)
    return [...earlier, { ...given, key: key.subarray(1) }];
  throw badUsage(`the key of --private-key has ${key.length} bytes, and needs ${PRIVATE_KEY_BYTES}`);
}

function routingIndicator(text: string): string {
  if (/^\d{1,4}$/.test(text)) return text;
  throw badUsage(`--routing-indicator takes 1 to 4 digits, not ${quote(text)}`);
}

export const addSuciFlags = inGroup("5G", (command: Command): Command => {
  return command
    .option(
      "--suci-key <a|b:id:hex>",
      "a public key of the home network, for 5G; may be repeated, first choice first",
      publicKeys,
    )
    .option(
      "--suci-by <card|me>",
      "who computes the SUCI (default: me)",
      choiceValue("--suci-by", "card", "me"),
    )
    .option("--routing-indicator <digits>", "the SUCI's routing indicator (default: 0)", routingIndicator);
});

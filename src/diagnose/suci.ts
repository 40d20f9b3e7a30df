// Undoes a SUCI as the home network does (TS 33.501 6.12.5), and finds out why that fails.
import { SUCI_TAG, decodeIdentityAnswer, decodeMobileIdentity } from "../apdu/suci/get-identity.js";
import { SCHEME, SUPI_TYPE, type Suci, profileOf, splitOutput } from "../apdu/suci/suci.js";
import { inputText, parseSuci } from "../apdu/suci/text.js";
import { fromHex, hex } from "../core/bytes.js";
import { InputError, RefusedError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { option } from "../core/option-names.js";
import {
  EPHEMERAL_KEY_BYTES,
  MAC_BYTES,
  type Profile,
  isPublicKey,
  publicKeyOf,
  reveal,
} from "../crypto/suci.js";

/** A key of the home network. Without an id or a profile, it stands for any. */
export interface PrivateKey {
  readonly key: Uint8Array;
  readonly id?: number;
  readonly profile?: Profile;
}

export type Revealed = { readonly imsi: string } | { readonly nai: string };

const UNCOMPRESSED_POINT_BYTES = 65;

function badSuci(message: string): InputError {
  return new InputError("bad-suci", message, {
    hint: "Give it as suci-0-MCC-MNC-ROUTING-SCHEME-KEY-OUTPUT, as a NAI that starts with `type`, or as the hex of a 5GS mobile identity.",
  });
}

/** Reads either text form, or the hex of a mobile identity or of the answer to GET IDENTITY. */
export function readSuciText(given: string): Suci {
  if (given.length > LIMITS.suciCharacters)
    throw badSuci(`the SUCI is over the limit of ${LIMITS.suciCharacters} characters`);
  const text = given.trim();
  const suci = parseSuci(text);
  if (suci) return suci;
  if (/^(suci-|type\d)/i.test(text))
    throw badSuci("a field of the SUCI is missing, out of range or cut short");
  if (!/^(0x)?[\da-f\s:]+$/i.test(text)) throw badSuci("the text is not a SUCI");
  const bytes = fromHex(text, "the SUCI");
  try {
    return bytes[0] === SUCI_TAG ? decodeIdentityAnswer(bytes) : decodeMobileIdentity(bytes);
  } catch (error) {
    throw error instanceof RefusedError ? badSuci(error.message) : error;
  }
}

function open(
  { output }: Suci,
  profile: Profile,
  { key }: PrivateKey,
  keyBytes?: number,
): Uint8Array | undefined {
  const parts = splitOutput(output, profile, keyBytes);
  return parts && reveal(profile, key, parts);
}

const notRevealed = (message: string, hint: string): RefusedError =>
  new RefusedError("suci-not-revealed", message, { hint });

/** A key that opens the SUCI, though not as the SUCI says that it should. */
function mixUp(suci: Suci, profile: Profile, keys: readonly PrivateKey[]): RefusedError | undefined {
  const opener = keys.find((key) => open(suci, profile, key));
  if (opener?.id !== undefined && opener.id !== suci.keyId) {
    return notRevealed(
      `the SUCI names key id ${suci.keyId}, but was made for the key that has id ${opener.id}`,
      "The key is right and its id is wrong. Give it the same id on the card and in the home network.",
    );
  }
  if (opener)
    return notRevealed(
      `the SUCI was made for this key with profile ${profile}, but the key is given for the other profile`,
      `Set the key's scheme to profile ${profile} in the home network.`,
    );
  const other = profile === "A" ? "B" : "A";
  if (keys.some((key) => open(suci, other, key)))
    return notRevealed(
      `the SUCI names profile ${profile}, but was made with profile ${other}`,
      "The fault is in whatever computed it.",
    );
  if (keys.some((key) => open(suci, "B", key, UNCOMPRESSED_POINT_BYTES)))
    return notRevealed(
      "the SUCI's ephemeral key is not compressed",
      "The key is right. Whatever computed the SUCI must compress the point (TS 33.501 C.3.4.2).",
    );
  return undefined;
}

function wrongKey(suci: Suci, profile: Profile, keys: readonly PrivateKey[]): RefusedError {
  const { keyId } = suci;
  const named = keys.find(({ id = keyId }) => id === keyId);
  if (!named) {
    const ids = keys.map(({ id }) => id).join(", ");
    return notRevealed(
      `the SUCI names key id ${keyId}, and no key that was given has that id (only ${ids})`,
      "None of them opens it under another id either. The card holds a key that this home network does not have.",
    );
  }
  if (named.profile && named.profile !== profile)
    return notRevealed(
      `the SUCI was made with profile ${profile}, and key id ${keyId} is given for profile ${named.profile}`,
      "Card and home network have different keys under this id.",
    );
  const publicKey = publicKeyOf(profile, named.key);
  const pair = publicKey
    ? `This key's public key is ${hex(publicKey)}, and the card must hold that under id ${keyId} in EF_SUCI_Calc_Info.`
    : "This number is no private key of P-256.";
  return notRevealed(
    `the SUCI's MAC does not verify: it was made for another key (profile ${profile}, key id ${keyId}), or was changed on the way`,
    pair,
  );
}

function schemeInput(suci: Suci, keys: readonly PrivateKey[]): Uint8Array {
  const { scheme, keyId, output } = suci;
  if (scheme === SCHEME.null) return output;
  const profile = profileOf(scheme);
  if (!profile)
    throw notRevealed(
      `the SUCI has protection scheme ${scheme}, which is ${scheme < 12 ? "reserved" : "its operator's own"}`,
      "Only the null scheme and profiles A and B can be undone.",
    );
  const parts = splitOutput(output, profile);
  if (!parts)
    throw badSuci(
      `the scheme output has ${output.length} bytes, and the key and MAC of profile ${profile} alone take ${EPHEMERAL_KEY_BYTES[profile] + MAC_BYTES}`,
    );
  if (keys.length === 0)
    throw new InputError(
      "bad-usage",
      `the SUCI is concealed with profile ${profile} and key id ${keyId}, and no key was given`,
      { hint: `Give the home network's key with ${option("privateKey")}.` },
    );
  for (const key of keys) {
    const input =
      (key.id ?? keyId) === keyId && (key.profile ?? profile) === profile && reveal(profile, key.key, parts);
    if (input) return input;
  }
  const damaged = isPublicKey(profile, parts.ephemeralPublicKey)
    ? undefined
    : notRevealed(
        `the SUCI's ephemeral key is not one of profile ${profile}'s curve`,
        "No key can open it. It was damaged, or computed wrongly.",
      );
  throw mixUp(suci, profile, keys) ?? damaged ?? wrongKey(suci, profile, keys);
}

export function revealSuci(suci: Suci, keys: readonly PrivateKey[]): Revealed {
  const input = schemeInput(suci, keys);
  const text = inputText(suci, input);
  if (suci.supiType !== SUPI_TYPE.imsi) return { nai: `${text}@${suci.homeNetwork}` };
  const imsi = suci.homeNetwork.replace("-", "") + text;
  if (/^\d{6,15}$/.test(imsi)) return { imsi };
  throw notRevealed(
    `the SUCI holds ${hex(input)}, which is not an MSIN in BCD`,
    "The fault is in whatever computed it: TS 33.501 C.3.1 packs two digits to a byte, the first in the low half.",
  );
}

// The passwords that clients use by mistake, on Ub and on Ua.
import { base64, copy, hex } from "../core/bytes.js";
import type { KeyMode } from "../gba/naf-id.js";
import { flipRes } from "../crypto/gba.js";
import type { Guess } from "./digest.js";

const EMPTY_PASSWORD: Guess = { password: "", mistakes: ["the password is empty"] };

function asText(name: string, bytes: Uint8Array, right: string): Guess[] {
  return [
    { password: hex(bytes), mistakes: [`the password is ${name} as hex text, and must be ${right}`] },
    {
      password: hex(bytes).toUpperCase(),
      mistakes: [`the password is ${name} as upper-case hex text, and must be ${right}`],
    },
  ];
}

const withMistakes = (earlier: readonly string[], guesses: Guess[]): Guess[] =>
  guesses.map(({ password, mistakes }) => ({ password, mistakes: [...earlier, ...mistakes] }));

/** RFC 3310 3.3: the password is the bytes themselves. */
export function rawPasswords(name: string, secret: Uint8Array): Guess[] {
  const zero = secret.indexOf(0);
  const is = (password: Guess["password"], what: string): Guess => ({
    password,
    mistakes: [`the password is ${name} ${what}`],
  });
  const ofLength = (length: number): Guess => {
    const resized = new Uint8Array(length);
    resized.set(copy(secret, 0, length));
    const change = length < secret.length ? "cut" : "padded with zeros";
    return is(resized, `${change} to ${length} bytes, and must be all its ${secret.length}`);
  };
  return [
    { password: secret, mistakes: [] },
    ...asText(name, secret, "its raw bytes"),
    is(base64(secret), "as base64 text, and must be its raw bytes"),
    is(copy(secret, 0, zero === -1 ? secret.length : zero), "cut at a zero byte, as a C string would be"),
    ...Array.from({ length: 13 }, (_, i) => ofLength(4 + i)),
  ];
}

/** `xres` is what the BSF expects, so under GBA_U its last bit is already flipped (TS 33.220 5.3.2). */
export function ubPasswords(xres: Uint8Array, { gbaU, auts }: { gbaU?: boolean; auts: boolean }): Guess[] {
  if (auts) {
    const mistakes = ["the password is RES, and must be empty in a request that carries AUTS"];
    return [
      { password: "", mistakes: [] },
      ...[xres, flipRes(xres)].map((password) => ({ password, mistakes })),
    ];
  }
  const unflipped = gbaU === false ? ", and the challenge is not for GBA_U" : "";
  const flip = gbaU
    ? "the last bit of RES is not flipped, as GBA_U demands"
    : `the last bit of RES is flipped as in GBA_U${unflipped}`;
  // A card with a shorter RES flips the last bit of what it has.
  const shorter = Array.from({ length: gbaU ? Math.max(0, xres.length - 4) : 0 }, (_, i) => ({
    password: flipRes(copy(xres, 0, 4 + i)),
    mistakes: [`the card's RES has ${4 + i} bytes, and the network's has ${xres.length}`],
  }));
  return [
    ...rawPasswords("RES", xres),
    ...withMistakes([flip], rawPasswords("RES", flipRes(xres))),
    ...shorter,
    EMPTY_PASSWORD,
  ];
}

/** TS 24.109 5.2.2.1: the password is the key in base64. */
export function keyPasswords(key: Uint8Array): Guess[] {
  const is = (password: Guess["password"], what: string): Guess => ({
    password,
    mistakes: [`the password is ${what}`],
  });
  return [
    { password: base64(key), mistakes: [] },
    is(key, "the raw key, and must be its base64 text"),
    ...asText("the key", key, "its base64 text"),
    is(base64(key).replace(/=+$/, ""), 'the key in base64 without its final "="'),
    is(`${base64(key)}\n`, "the key in base64 with a line break after it"),
  ];
}

export interface NafKeyPair {
  readonly ksExtNaf: Uint8Array;
  readonly ksIntNaf?: Uint8Array;
}

/** `mode` is that of the realm. `mistakes` are those of the NAF_Id that gave these keys. */
export function uaPasswords(keys: NafKeyPair, mode: KeyMode, mistakes: readonly string[]): Guess[] {
  const { ksExtNaf, ksIntNaf } = keys;
  const [right, other, mixUp] =
    mode === "uicc"
      ? [ksIntNaf, ksExtNaf, "the key is Ks_ext_NAF, and the -uicc realm asks for Ks_int_NAF"]
      : [ksExtNaf, ksIntNaf, "the key is Ks_int_NAF, and this realm asks for Ks_ext_NAF"];
  return [
    ...(right ? withMistakes(mistakes, keyPasswords(right)) : []),
    ...(other ? withMistakes([...mistakes, mixUp], keyPasswords(other)) : []),
  ];
}

// A pre-shared key in a file: one line, `identity:hex`.
import { fromHex, hex, utf8 } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { readUserText } from "./user-text.js";

export interface NamedPsk {
  readonly identity: string;
  readonly key: Uint8Array;
}

/** RFC 4279 5.3 has every implementation take identities and keys this long. */
const MAX_IDENTITY_BYTES = 128;
const KEY_BYTES = { least: 16, most: 64 };

export function encodePskFile({ identity, key }: NamedPsk): string {
  return `${identity}:${hex(key)}\n`;
}

/** `name` stands for the text in errors. They never quote the text, since it holds a key. */
export function decodePskFile(text: string, name: string): NamedPsk {
  const bad = (cause: string): InputError =>
    new InputError("bad-psk", `${name} ${cause}`, {
      hint: "It holds one line: IDENTITY:KEY, with the key in hex.",
    });
  const match = /^(\P{Cc}+):((?:[0-9a-fA-F]{2})+)$/u.exec(text.trim());
  if (!match) throw bad("is not a pre-shared key file");
  const [identity, key] = [match[1], fromHex(match[2])];
  if (utf8(identity).length > MAX_IDENTITY_BYTES)
    throw bad(`has an identity of more than ${MAX_IDENTITY_BYTES} bytes`);
  if (key.length < KEY_BYTES.least || key.length > KEY_BYTES.most)
    throw bad(`has a key of ${key.length} bytes, and needs ${KEY_BYTES.least} to ${KEY_BYTES.most}`);
  return { identity, key };
}

export async function readPskFile(path: string): Promise<NamedPsk> {
  const text = await readUserText(path, {
    what: "the pre-shared key file",
    limitBytes: LIMITS.httpHeaderBytes,
  });
  return decodePskFile(text, path);
}

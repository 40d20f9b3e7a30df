import { type KeyObject, X509Certificate, createPrivateKey } from "node:crypto";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { readUserText } from "./user-text.js";

function badPem(
  message: string,
  hint = "It takes PEM text, as openssl writes it, with no passphrase.",
): InputError {
  return new InputError("bad-pem", message, { hint });
}

export async function readPem(path: string): Promise<string> {
  const text = await readUserText(path, { what: "the PEM file", limitBytes: LIMITS.cardFileBytes });
  if (!text.includes("-----BEGIN ")) throw badPem(`${path} is not a PEM file`);
  return text;
}

function parsed<Value>(path: string, what: string, parse: () => Value): Value {
  try {
    return parse();
  } catch {
    throw badPem(`${path} holds no readable ${what}`);
  }
}

/** One or more certificates. Node would take any text for a list of CAs, and then trust nothing. */
export async function readCertificates(path: string): Promise<string> {
  const pem = await readPem(path);
  parsed(path, "certificate", () => new X509Certificate(pem));
  return pem;
}

export async function readPrivateKey(path: string): Promise<KeyObject> {
  return privateKeyIn(path, await readPem(path));
}

function privateKeyIn(path: string, pem: string): KeyObject {
  // With a passphrase, even a wrong one, OpenSSL does not ask the terminal for one.
  return parsed(path, "private key", () => createPrivateKey({ key: pem, passphrase: "" }));
}

/** A certificate and the private key that belongs to it. */
export async function readKeyPair(paths: {
  cert: string;
  key: string;
}): Promise<{ cert: string; key: string }> {
  const [cert, key] = [await readCertificates(paths.cert), await readPem(paths.key)];
  if (new X509Certificate(cert).checkPrivateKey(privateKeyIn(paths.key, key))) return { cert, key };
  throw badPem(
    `the key in ${paths.key} does not belong to the certificate in ${paths.cert}`,
    "Give the two files of one pair.",
  );
}

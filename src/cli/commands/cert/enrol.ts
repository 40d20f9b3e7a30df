import type { KeyObject } from "node:crypto";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { writeFileAtomic } from "../../../io/atomic-file.js";
import { InputError } from "../../../core/errors.js";
import { LIMITS } from "../../../core/limits.js";
import { quote } from "../../../core/text.js";
import { readUserFile } from "../../../io/user-text.js";
import { type KEY_TYPES, enrol, newKey } from "../../../me/certificates/enrol.js";
import { CertificateFile, checkWritable } from "../../../me/certificates/files.js";
import { readPrivateKey } from "../../../io/pem.js";
import type { ResponseType } from "../../../wire/pki/media-types.js";
import {
  type CertificationRequest,
  type Usage,
  decodeRequest,
  isUri,
  makeRequest,
} from "../../../wire/pki/request.js";
import { keyKind } from "../../../wire/pki/signing.js";
import { badUsage } from "../../flags/values.js";
import { print, table } from "../../runtime/output.js";
import { withMe } from "../../runtime/with-me.js";
import { type PortalFlags, describe, portalOf } from "./shared.js";

export interface EnrolFlags extends PortalFlags {
  readonly key?: string;
  readonly keyType?: keyof typeof KEY_TYPES;
  readonly name?: string[];
  readonly usage?: Usage;
  readonly request?: string;
  readonly response?: ResponseType;
}

interface Order {
  readonly request: CertificationRequest;
  readonly keyPath?: string;
  /** It is written only once it has a certificate. */
  readonly unsavedKey?: KeyObject;
}

async function usersOwnRequest(path: string, { key, keyType, name, usage }: EnrolFlags): Promise<Order> {
  if (key ?? keyType ?? name ?? usage)
    throw badUsage(
      "--request goes without --key, --key-type, --name and --usage",
      "The request holds all of these.",
    );
  const content = await readUserFile(path, { what: "the request", limitBytes: LIMITS.protocolBodyBytes });
  return { request: decodeRequest(content, quote(path)) };
}

async function newRequest({ out, key, keyType, name: names = [], usage }: EnrolFlags): Promise<Order> {
  const odd = names.find(
    (name, i) => name === "" || (i > 0 && !isUri(name) && !/^[!-~]+@[!-~]+$/.test(name)),
  );
  if (odd !== undefined)
    throw badUsage(
      `--name cannot be ${quote(odd)}`,
      "Each name after the first is a URI, or has the form user@domain.",
    );
  const keyPath = key ?? `${out.replace(/\.(pem|crt|cer)$/i, "")}-key.pem`;
  if (resolve(keyPath) === resolve(out))
    throw badUsage("--key and --out name the same file", "Give each its own.");
  if (!existsSync(keyPath)) {
    checkWritable(keyPath);
    const unsavedKey = await newKey(keyType);
    return { request: await makeRequest(unsavedKey, { names, usage }), keyPath, unsavedKey };
  }
  const existing = await readPrivateKey(keyPath);
  if (keyType && existing.asymmetricKeyType !== keyType) {
    throw new InputError("file-exists", `${quote(keyPath)} already holds a ${keyKind(existing)} key`, {
      hint: "A private key is never replaced. Leave out --key-type to use it, or name a new file with --key.",
    });
  }
  return { request: await makeRequest(existing, { names, usage }), keyPath };
}

export async function run(flags: EnrolFlags): Promise<void> {
  const portal = portalOf(flags);
  const { request, keyPath, unsavedKey } = await (flags.request === undefined
    ? newRequest(flags)
    : usersOwnRequest(flags.request, flags));
  const file = new CertificateFile(
    flags.out,
    (old) => flags.force ?? old[0].publicKey.equals(request.publicKey),
  );
  await file.check();

  const { chain, response, url } = await withMe(flags, "cert enrol", (me) =>
    enrol(me, portal, request, flags.response),
  );
  if (keyPath && unsavedKey)
    writeFileAtomic(keyPath, unsavedKey.export({ type: "pkcs8", format: "pem" }), { overwrite: false });
  await file.write(chain);

  const { fields, rows } = describe(chain[0]);
  const keyCreated = unsavedKey !== undefined;
  print(
    flags,
    { ...fields, response, url, cert: flags.out, key: keyPath, keyCreated },
    table([
      ...rows,
      ["URL", url],
      ["saved", chain.length > 1 ? `${flags.out}, with its chain` : flags.out],
      ["key", keyPath && `${keyPath} (${keyKind(request.publicKey)}, ${keyCreated ? "new" : "unchanged"})`],
    ]),
  );
}

import type { KeyObject } from "node:crypto";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { writeFileAtomic } from "../../../io/atomic-file.js";
import { InputError } from "../../../core/errors.js";
import { LIMITS } from "../../../core/limits.js";
import { quote } from "../../../core/text.js";
import { readUserFile } from "../../../io/user-text.js";
import { type Enrolment, type KEY_TYPES, enrol, newKey } from "../../../me/certificates/enrol.js";
import { CertificateFile, checkWritable } from "../../../me/certificates/files.js";
import type { Portal } from "../../../me/certificates/portal.js";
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
  readonly keyOnCard?: boolean;
  readonly newKey?: boolean;
  readonly proof: boolean;
  readonly wimPin?: string;
  readonly wimSigningPin?: string;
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

function checkedNames({ name: names = [] }: EnrolFlags): string[] {
  const odd = names.find(
    (name, i) => name === "" || (i > 0 && !isUri(name) && !/^[!-~]+@[!-~]+$/.test(name)),
  );
  if (odd !== undefined)
    throw badUsage(
      `--name cannot be ${quote(odd)}`,
      "Each name after the first is a URI, or has the form user@domain.",
    );
  return names;
}

async function newRequest(flags: EnrolFlags): Promise<Order> {
  const { out, key, keyType, usage } = flags;
  const names = checkedNames(flags);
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

interface Result extends Enrolment {
  readonly keyPath?: string;
  /** The key's label on the card. */
  readonly keyOnCard?: string;
  readonly keyCreated: boolean;
  readonly keyOriginProved?: boolean;
}

async function withKeyInFile(flags: EnrolFlags, portal: Portal): Promise<Result> {
  if (flags.newKey ?? !flags.proof)
    throw badUsage(
      "--new-key and --no-proof go with --key-on-card",
      "A key in a file is never replaced, and has no proof.",
    );
  const { request, keyPath, unsavedKey } = await (flags.request === undefined
    ? newRequest(flags)
    : usersOwnRequest(flags.request, flags));
  const file = new CertificateFile(
    flags.out,
    (old) => flags.force ?? old[0].publicKey.equals(request.publicKey),
  );
  await file.check();

  const enrolment = await withMe(flags, "cert enrol", (me) => enrol(me, portal, request, flags.response));
  if (keyPath && unsavedKey)
    writeFileAtomic(keyPath, unsavedKey.export({ type: "pkcs8", format: "pem" }), { overwrite: false });
  await file.write(enrolment.chain);
  return { ...enrolment, keyPath, keyCreated: unsavedKey !== undefined };
}

async function withKeyOnCard(flags: EnrolFlags, portal: Portal): Promise<Result> {
  if (flags.key ?? flags.request)
    throw badUsage(
      "--key-on-card goes without --key and --request",
      "The card holds the key, and signs the request.",
    );
  if (flags.mode === "digest") throw badUsage("--key-on-card needs a card, and --mode digest uses none");
  const names = checkedNames(flags);
  const { enrolOnCard } = await import("../../../me/wim/enrol.js");
  const fileFor = (key: KeyObject | undefined): CertificateFile =>
    new CertificateFile(flags.out, ([old]) => flags.force ?? key?.equals(old.publicKey) ?? false);
  let file = fileFor(undefined);
  return withMe(flags, "cert enrol", (me) =>
    enrolOnCard(me, portal, {
      ...flags,
      names,
      useLastPinTry: flags.lastPinTry,
      // The certificate of the key that was on the card may be replaced.
      beforeChange: (oldKey) => (file = fileFor(oldKey)).check(),
      onIssued: ({ chain }) => file.write(chain),
    }),
  );
}

export async function run(flags: EnrolFlags): Promise<void> {
  const { chain, response, url, keyPath, keyOnCard, keyCreated, keyOriginProved } = await (
    flags.keyOnCard ? withKeyOnCard : withKeyInFile
  )(flags, portalOf(flags));
  const { fields, rows } = describe(chain[0]);
  const place = keyOnCard ? `${keyOnCard} on the card` : keyPath;
  print(
    flags,
    { ...fields, response, url, cert: flags.out, key: keyPath, keyCreated, keyOnCard, keyOriginProved },
    table([
      ...rows,
      ["URL", url],
      [
        "saved",
        `${flags.out}${chain.length > 1 ? ", with its chain" : ""}${keyOnCard ? ", and on the card" : ""}`,
      ],
      ["key", place && `${place} (${keyKind(chain[0].publicKey)}, ${keyCreated ? "new" : "unchanged"})`],
      ["proof", keyOriginProved ? "the card proved that it made the key" : undefined],
    ]),
  );
}

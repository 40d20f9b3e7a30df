// The CAs that a TLS client trusts when it is given none. Left alone, Node would use only its built-in list.
import { readFileSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import tls from "node:tls";
import { InputError, codeOf, messageOf } from "../../core/errors.js";
import { quote } from "../../core/text.js";

/** Where Debian and Alpine, Red Hat, SUSE and the BSDs keep their CAs. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

/** The names that `openssl rehash` gives, which are the only ones that OpenSSL reads in a folder. */
const HASHED_NAME = /^[0-9a-f]{8}\.\d+$/;

function certificatesIn(path: string): string[] {
  return (
    readFileSync(path, "latin1").match(/-----BEGIN ([A-Z0-9 ]*CERTIFICATE)-----[^-]+-----END \1-----/g) ?? []
  );
}

/** OpenSSL passes over a missing folder or a dangling link too. */
function unlessUnreadable(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}

function fromCertFile(path: string): string[] {
  let problem = "holds no PEM certificate";
  try {
    const certificates = certificatesIn(path);
    if (certificates.length > 0) return certificates;
  } catch (error) {
    problem = `cannot be read (${codeOf(error) ?? messageOf(error)})`;
  }
  throw new InputError("bad-pem", `SSL_CERT_FILE names ${quote(path)}, which ${problem}`, {
    hint: "Point it at a PEM file of CAs, or unset it.",
  });
}

function fromCertFolder(folder: string): string[] {
  return unlessUnreadable(() => readdirSync(folder))
    .filter((name) => HASHED_NAME.test(name))
    .flatMap((name) => unlessUnreadable(() => certificatesIn(join(folder, name))));
}

function fromOperatingSystem(): readonly string[] {
  for (const path of ["darwin", "win32"].includes(process.platform) ? [] : SYSTEM_BUNDLES) {
    const certificates = unlessUnreadable(() => certificatesIn(path));
    if (certificates.length > 0) return certificates;
  }
  // Node reads the stores of macOS and Windows from 22.15 on. They may lack the public roots, so Node's own are
  // kept too.
  const { getCACertificates } = tls as { getCACertificates?: (type: string) => string[] };
  return [...tls.rootCertificates, ...(getCACertificates?.("system") ?? [])];
}

let cached: string[] | undefined;

/** The CAs of SSL_CERT_FILE and SSL_CERT_DIR, or else the operating system's, plus those of NODE_EXTRA_CA_CERTS. */
export function systemCas(): string[] {
  if (cached) return cached;
  const { SSL_CERT_FILE: file, SSL_CERT_DIR: folders, NODE_EXTRA_CA_CERTS: extra } = process.env;
  const named = [
    ...(file ? fromCertFile(file) : []),
    ...(folders?.split(delimiter).flatMap(fromCertFolder) ?? []),
  ];
  // Node has already warned if it could not read this file.
  const added = extra ? unlessUnreadable(() => certificatesIn(extra)) : [];
  return (cached = [...new Set([...(file || folders ? named : fromOperatingSystem()), ...added])]);
}

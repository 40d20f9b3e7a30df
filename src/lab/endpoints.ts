// What each field of the ready line is for. The banner, `lab status` and the live page all show it.

/** The URLs and files that a role adds to the ready line, which the lab prints once it has started. */
export type Endpoints = Readonly<Record<string, string>>;

/** In the order in which they are shown. */
const PURPOSES = {
  admin: "the live page, /health and /metrics",
  bsf: "the BSF, where a handset bootstraps (Ub)",
  bsfTls: "the BSF, over HTTPS",
  naf: "a NAF with Digest: /whoami and XCAP",
  nafTls: "a NAF with Digest over HTTPS",
  nafPsk: "a NAF with PSK-TLS",
  nafCert: "a NAF that takes subscriber certificates",
  xcapOperator: "subscribers' services, for your call server",
  proxy: "the authentication proxy",
  web: "a login page with web GBA",
  keyCenter: "the NAF Key Center, for Ks_local",
  pkiPortal: "the PKI portal, for subscriber certificates",
  zn: "keys for your own NAF, over Diameter",
  nbsp: "keys for your own NAF, over HTTP/2",
  dProxy: "keys for a NAF in a visited network",
  zh: "vectors for your own BSF, over Diameter",
  ca: "the CA that clients must trust",
  card: "the test subscriber's card",
  subscribers: "the test subscriber's keys",
  terminalCert: "a terminal that the Key Center trusts",
  terminalKey: "that terminal's private key",
  terminalPsk: "that terminal's pre-shared key",
};

/**
 * URLs and files by name. A role that does not run has no entry, and `card` and `subscribers` are there only when
 * the lab makes its own test subscriber. A NAF that the configuration adds is found under its name.
 */
export type LabEndpoints = { readonly [Name in keyof typeof PURPOSES]: string } & Readonly<
  Record<string, string>
>;

export type EndpointRow = readonly [name: string, value: string, purpose: string];

export function describeEndpoints(endpoints: Endpoints): { servers: EndpointRow[]; files: EndpointRow[] } {
  const rows = Object.keys({ ...PURPOSES, ...endpoints })
    .filter((name) => name in endpoints)
    .map((name): EndpointRow => [
      name,
      endpoints[name],
      (PURPOSES as Endpoints)[name] ?? "a NAF of your configuration",
    ]);
  const isUrl = ([, value]: EndpointRow): boolean => /^[a-z]+:\/\//.test(value);
  return { servers: rows.filter(isUrl), files: rows.filter((row) => !isUrl(row)) };
}

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:https";
import { text } from "node:stream/consumers";
import { Terminal } from "#test/index/me/local-keys.js";
import { listen } from "#test/index/network/http.js";
import { KeyCenter, Terminals, createKeyCenterServer } from "#test/index/network/key-center.js";
import { Authority } from "#test/index/network/pki.js";
import { testLab } from "./lab.js";
import { bytes } from "./vectors.js";

export const REQUEST_PATH = "/keyestablishment?requesttype=key-request-UICCkey";
export const REQUEST_TYPE = "application/keyest-UICCkeyrequest+xml";
export const PLATFORM_HEX = "706c6174666f726d";

/**
 * `testLab` with these settings for its Key Center. It adds the ready-made terminal's `certificate` and `psk`,
 * and `terminal(me, options)`, which uses that certificate.
 */
export async function keyCenterLab(t, keyCenter = {}, { config, ...options } = {}) {
  const lab = await testLab(t, { only: ["bsf", "keyCenter"], ...options, config: { keyCenter, ...config } });
  const read = (path) => path && readFileSync(path, "utf8");
  const certificate = { cert: read(lab.terminalCert), key: read(lab.terminalKey) };
  const [identity, key = ""] = read(lab.terminalPsk)?.trim().split(":") ?? [];
  const terminal = (me, more = {}) => new Terminal(me, { keyCenter: lab.keyCenter, certificate, ...more });
  return { ...lab, certificate, psk: { identity, key: Buffer.from(key, "hex") }, terminal };
}

/** A Key Center with no lab around it. By default its BSF hands out the Ks_int_NAF of a vector's `localKey`. */
export async function standaloneKeyCenter(t, { nafId, ksIntNaf, counterLimit }, zn) {
  const clock = Date.now;
  const keys = { ksIntNaf: bytes(ksIntNaf), expires: clock() + 3600_000, ussList: [], gbaType: "3g" };
  const options = {
    nafId: bytes(nafId),
    counterLimit: bytes(counterLimit),
    lifetimeSeconds: 600,
    blockedTerminals: [],
    deny: [],
  };
  const authority = await Authority.open(await Authority.generate("test CA", clock), clock);
  const certificate = await authority.issueForTls(["kc.localhost"], "serverAuth", "clientAuth");
  const terminals = new Terminals(clock);
  terminals.trustCertificate(certificate.cert, "any");
  const keyCenter = new KeyCenter(options, zn ?? { fetchKeys: async () => keys }, clock);
  const server = createKeyCenterServer(keyCenter, terminals, {
    certificate,
    pskHint: "kc",
    clock,
    reporting: {},
  });
  const { port, close } = await listen(server, { host: "127.0.0.1", port: 0 });
  t.teardown(close);
  return { keyCenter: `https://kc.localhost:${port}/`, caPem: authority.pem, certificate };
}

/** A key request in the form of TS 33.110 E.2.2, written without our encoder. A field set to null is left out. */
export function keyRequestXml({ ICCID = "988812010000400310f0", ...changes }) {
  const fields = {
    BTID: null,
    TERMINALID: "4a09512430325701",
    TERMINALAPPLIID: PLATFORM_HEX,
    UICCAPPLIID: PLATFORM_HEX,
    RANDX: "000102030405060708090a0b0c0d0e0f",
    ...changes,
  };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<keyestUICCKeyRequest xmlns="urn:3GPP:metadata:2005:Keyest:UICCKeyRequest"${ICCID === null ? "" : ` ICCID="${ICCID}"`}>`,
    ...Object.entries(fields).flatMap(([name, value]) =>
      value === null ? [] : `  <${name}>${value}</${name}>`,
    ),
    "</keyestUICCKeyRequest>",
  ].join("\n");
}

export const element = (xml, name) => new RegExp(`<${name}>([^<]*)</`).exec(xml)?.[1];

/** Posts to the lab's Key Center with Node's own client, by default with the ready-made terminal's certificate. */
export async function postKeyRequest(lab, body, { tls = lab.certificate, ...options } = {}) {
  const { hostname, port } = new URL(lab.keyCenter);
  const outgoing = request({
    host: "127.0.0.1",
    servername: hostname,
    port,
    ca: lab.caPem,
    agent: false,
    method: "POST",
    path: REQUEST_PATH,
    headers: { "Content-Type": REQUEST_TYPE, Connection: "keep-alive" },
    ...tls,
    ...options,
  });
  const [response] = await once(outgoing.end(body), "response");
  const answer = { status: response.statusCode, headers: response.headers, body: await text(response) };
  outgoing.destroy();
  return answer;
}

/** A link that keeps each command and response in `log`, as hex. `alter` may replace a response. */
export function recorded(link, alter = (_command, response) => response) {
  const log = [];
  const transmit = async (command) => {
    const response = await alter(command, await link.transmit(command));
    log.push(...[command, response].map((bytes) => Buffer.from(bytes).toString("hex")));
    return response;
  };
  return { atr: link.atr, transmit, reset: () => link.reset(), close: () => link.close(), log };
}

// The settings of Zh, Zn, Nbsp and the D-Proxy.
import * as z from "zod";
import { addressList } from "../../network/peers/access.js";
import {
  certificateFiles,
  checked,
  filled,
  flag,
  hostname,
  hostPattern,
  integer,
  listenerFields,
  section,
} from "./fields.js";
import { bsfRoutes } from "./peers.js";

const identityFields = {
  host: hostPattern.optional(),
  addresses: z
    .array(checked((text) => (addressList([text]), text)))
    .min(1)
    .optional(),
};

const bsfPeers = z.array(z.strictObject(identityFields)).optional();

const visitedNafFields = {
  ...identityFields,
  hostnames: z.array(hostPattern).optional(),
  proxyFor: z.array(hostPattern).optional(),
  sendImpi: flag.optional(),
  allow2g: flag.optional(),
  allowDigest: flag.optional(),
  services: z.array(integer(0)).optional(),
};

/** A D-Proxy holds no GUSS, so it has no use for the fields that select from one. */
const visitedNafPeers = z.array(z.strictObject(visitedNafFields)).optional();

const nafPeers = z
  .array(
    z.strictObject({
      ...visitedNafFields,
      nafGroup: filled.optional(),
      requiredServices: z.array(integer(0)).optional(),
    }),
  )
  .optional();

const interfaceFields = {
  ...listenerFields,
  hostname: hostname.optional(),
  tls: flag.optional(),
  certificate: certificateFiles.optional(),
  clientCa: filled.optional(),
};

export const diameterFields = { ...interfaceFields, realm: hostname.optional() };

export const zhSettings = section({ ...diameterFields, peers: bsfPeers });

export const znSettings = section({ ...diameterFields, peers: nafPeers });

export const nbspSettings = section({ ...interfaceFields, peers: nafPeers });

export const dProxySettings = section({
  ...diameterFields,
  peers: visitedNafPeers,
  routes: bsfRoutes.optional(),
});

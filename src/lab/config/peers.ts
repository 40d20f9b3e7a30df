// Where an HSS or a BSF outside this process is found. docs/reference/interfaces.md describes the settings.
import * as z from "zod";
import { parseEndpoint } from "../../network/peers/dial.js";
import { certificateFiles, checked, filled, hostPattern, hostname, seconds, section } from "./fields.js";

const isText = (value: unknown): value is string => typeof value === "string";

/** An address, alone or with settings. */
const target = z.preprocess(
  (value) => (isText(value) ? { address: value } : value),
  z.strictObject({
    address: checked((text) => (parseEndpoint(text), text)),
    originHost: hostname.optional(),
    originRealm: hostname.optional(),
    destinationRealm: hostname.optional(),
    destinationHost: hostname.optional(),
    ca: filled.optional(),
    certificate: certificateFiles.optional(),
    timeoutSeconds: seconds.pipe(z.number().max(3600)).optional(),
  }),
);

/** One target, or targets by the B-TID's domain. */
export const bsfRoutes = z.preprocess(
  (value) => (isText(value) || (value instanceof Object && "address" in value) ? { "*": value } : value),
  z.record(hostPattern, target),
);

export const peerSettings = section({ hss: target.optional(), bsf: bsfRoutes.optional() });

export type TargetConfig = z.output<typeof target>;
export type BsfRoutesConfig = z.output<typeof bsfRoutes>;

import { certificateFiles, flag, hostname, integer, listenerFields, seconds, section } from "./fields.js";

export const bsfSettings = section({
  ...listenerFields,
  tlsPort: listenerFields.port,
  hostname: hostname.optional(),
  certificate: certificateFiles.optional(),
  lifetimeSeconds: seconds.default(3600),
  allow2g: flag.default(false),
  allowDigest: flag.default(false),
  challengeSeconds: seconds.default(60),
  maxChallenges: integer(1).default(50_000),
  maxSessions: integer(1).default(10_000_000),
});

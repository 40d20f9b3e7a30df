import * as z from "zod";
import { checkImpi, domainOf } from "../../gba/identities.js";
import { InputError } from "../../core/errors.js";
import type { Subscriber } from "../../gba/subscriber.js";
import { quote } from "../../core/text.js";
import { Directory } from "../../network/hss/directory.js";
import type { HssOptions, Profile } from "../../network/hss/hss.js";
import type { DigestCredentials } from "../../network/zh.js";
import { type DigestAlgorithm, digestAlgorithm, passwordHash } from "../../wire/digest/response.js";
import { checked, filled, flag, integer, seconds, section } from "./fields.js";

const uss = z
  .strictObject({
    id: integer(0),
    type: integer(0).optional(),
    nafGroup: filled.optional(),
    uids: z
      .array(z.string().regex(/^[\x21\x23-\x5b\x5d-\x7e]+$/, "expected a URI or a pseudonym"))
      .default([]),
    flags: z.array(integer(0)).default([]),
    keyChoice: z.enum(["me", "uicc", "either"]).optional(),
  })
  .transform((given) => ({ ...given, type: given.type ?? given.id }));

const profileFields = { uss: z.array(uss).optional(), lifetimeSeconds: seconds.optional() };

export const hssSettings = section({
  /** By IMSI. */
  profiles: z
    .record(
      z.string(),
      section({
        ...profileFields,
        sim: flag.default(false),
        keySchedule: z.enum(["published", "split"]).optional(),
      }),
    )
    .default({}),
  digestUsers: z
    .array(
      z.strictObject({
        ...profileFields,
        impi: checked(checkImpi),
        password: filled,
        realm: filled.optional(),
        algorithm: z.enum(["MD5", "SHA-256"]).default("SHA-256"),
      }),
    )
    .default([]),
});

type HssSettings = z.output<typeof hssSettings>;

function digestCredentials({
  impi,
  password,
  realm = domainOf(impi),
  algorithm,
}: HssSettings["digestUsers"][number]): DigestCredentials {
  const ha1 = passwordHash(digestAlgorithm(algorithm) as DigestAlgorithm, impi, realm, password);
  return { realm, algorithm, qop: "auth-int", ha1 };
}

export function hssOptions(
  { profiles, digestUsers }: HssSettings,
  subscribers: readonly Subscriber[],
): HssOptions {
  const directory = new Directory(
    subscribers.map((subscriber) => {
      const keySchedule = profiles[subscriber.imsi]?.keySchedule;
      return keySchedule ? { ...subscriber, keySchedule } : subscriber;
    }),
  );
  const unknownImsi = Object.keys(profiles).find((imsi) => !directory.byImsi(imsi));
  if (unknownImsi !== undefined) {
    throw new InputError(
      "bad-config",
      `hss.profiles names ${quote(unknownImsi)}, which is not a subscriber's IMSI`,
      {
        hint: "Add the subscriber to the subscriber file, or remove the profile.",
      },
    );
  }
  const named = [...Object.entries(profiles), ...digestUsers.map((user) => [user.impi, user] as const)];
  return {
    directory,
    profiles: new Map<string, Profile>(
      named.map(([name, profile]) => [name, { ...profile, ussList: profile.uss }]),
    ),
    digestUsers: new Map(digestUsers.map((user) => [user.impi, digestCredentials(user)])),
  };
}

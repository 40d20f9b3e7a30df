// The lab's subscribers as its XCAP server knows them: by IMPI, by MSISDN, and by the identities of their USS.
import { impiFromImsi } from "../gba/identities.js";
import type { Subscriber } from "../gba/subscriber.js";
import { mainImpi, numberIdentities } from "../network/hss/hss.js";
import type { FindUser, XcapUser } from "../network/xcap/users.js";
import { numberIn, plainIdentity } from "../wire/xcap/identities.js";
import type { NafConfig } from "./config/nafs.js";
import type { LabContext } from "./context.js";

type UssList = LabContext["config"]["hss"]["digestUsers"][number]["uss"];

/** The owner is the first identity that this NAF is told over Zn, so every route reaches the same document. */
export function xcapUsers(
  { directory, config }: LabContext,
  { serviceId, nafGroup }: Pick<NafConfig, "serviceId" | "nafGroup">,
): FindUser {
  const userWith = (impi: string, ussList: UssList, others: readonly string[] = []): XcapUser => {
    const own = ussList?.filter(({ id }) => id === serviceId);
    const uss = own?.find((each) => each.nafGroup === nafGroup) ?? own?.find((each) => !each.nafGroup);
    const uids = ussList ? (uss?.uids ?? []) : [`sip:${impi}`];
    return { owner: uids.at(0) ?? impi, identities: [...uids, `sip:${impi}`, ...others] };
  };
  const userOf = (subscriber: Subscriber): XcapUser => {
    const { imsi, mncLength } = subscriber;
    const ofUsim = (mncLength ? [mncLength] : [2, 3]).map((length) => `sip:${impiFromImsi(imsi, length)}`);
    const others = [...ofUsim, ...numberIdentities(subscriber)];
    return userWith(mainImpi(subscriber), config.hss.profiles[imsi]?.uss, others);
  };

  const digestUsers = new Map(config.hss.digestUsers.map(({ impi, uss }) => [impi, userWith(impi, uss)]));
  const profiled = Object.keys(config.hss.profiles).flatMap((imsi) => directory.byImsi(imsi) ?? []);
  /** By identity, and by the digits of a tel URI. */
  const configured = new Map<string, XcapUser[]>();
  for (const user of [...profiled.map(userOf), ...digestUsers.values()]) {
    for (const identity of user.identities) {
      const key = (/^tel:/i.test(identity) && numberIn(identity)) || plainIdentity(identity);
      configured.set(key, [...(configured.get(key) ?? []), user]);
    }
  }

  return (identity) => {
    const plain = plainIdentity(identity);
    const impi = plain.replace(/^sip:/, "");
    const subscriber = directory.byImpi(identity) ?? directory.byImpi(impi);
    if (subscriber) return userOf(subscriber);
    const number = numberIn(identity) ?? "";
    const users = configured.get(plain) ?? [
      ...(configured.get(number) ?? []),
      ...directory.byMsisdn(number).map(userOf),
    ];
    // An identity that two subscribers share names neither.
    return (
      digestUsers.get(impi) ?? (new Set(users.map(({ owner }) => owner)).size === 1 ? users[0] : undefined)
    );
  };
}

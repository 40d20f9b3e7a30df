// Who a profile's files say that the subscriber is.
import { type Place, SERVICE_TABLE, fileIn, statedMncLength } from "../apdu/catalogue/by-application.js";
import { EF_ICCID } from "../apdu/catalogue/card-identity.js";
import type { CardFile } from "../apdu/catalogue/declare.js";
import { EF_IMPI } from "../apdu/catalogue/isim/identity.js";
import { EF_AD, EF_IMSI } from "../apdu/catalogue/usim/identity.js";
import { APPLICATIONS, SERVICES } from "../apdu/services.js";
import { checkIccid, checkImpi } from "../gba/identities.js";
import type { Subscriber } from "../gba/subscriber.js";
import type { ProblemList } from "../io/problems.js";
import type { WholeProfile } from "./profile.js";

export type Identity = Partial<Pick<Subscriber, "imsi" | "iccid" | "impi" | "mncLength" | "gba">>;

export function identityOf({ files, iccid }: WholeProfile, problems: ProblemList): Identity {
  const valueOf = <Value>(
    place: Place,
    file: CardFile<Value>,
    check = (value: Value) => value,
  ): Value | undefined => {
    const path = files.child(place, fileIn(place, file)?.id ?? -1);
    const holder = path === undefined ? undefined : files.byPath.get(files.holderOf(path));
    const bytes = holder?.isUnread ? undefined : holder?.records?.at(0);
    return problems.attempt(`${place}/${file.name}`, () => {
      const decoded = bytes ? file.decode(bytes) : null;
      return decoded === null ? undefined : check(decoded);
    });
  };
  const offersGba = APPLICATIONS.flatMap(
    (name) => valueOf(name, SERVICE_TABLE[name])?.includes(SERVICES[name].gba) ?? [],
  );
  return {
    imsi: valueOf("usim", EF_IMSI),
    iccid:
      valueOf("mf", EF_ICCID, checkIccid) ??
      (iccid === undefined ? undefined : problems.attempt("iccid", () => checkIccid(iccid))),
    impi: valueOf("isim", EF_IMPI, checkImpi),
    mncLength: statedMncLength(valueOf("usim", EF_AD)),
    gba: offersGba.length === 0 ? undefined : offersGba.includes(true) ? "u" : "me",
  };
}

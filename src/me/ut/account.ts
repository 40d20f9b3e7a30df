// Where a card's XCAP server is (TS 23.003 13.9.1.2), and the identities by which it may know the subscriber.
import type { CardFile } from "../../apdu/catalogue/declare.js";
import { EF_IMPI, EF_IMPU } from "../../apdu/catalogue/isim/identity.js";
import { EF_MSISDN } from "../../apdu/catalogue/usim/dialling.js";
import type { Application } from "../../apdu/services.js";
import { InputError, codeOf } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { domainOf, xcapFromImpi } from "../../gba/identities.js";
import type { CardAccess } from "../card/access.js";
import type { CardApplication } from "../card/application.js";
import { readDirectory } from "../card/discovery.js";
import { lenient } from "../card/decoding.js";
import { httpUrl } from "../http/messages.js";
import type { MobileEquipment } from "../mobile-equipment.js";

/** Each replaces what the card says. */
export interface UtChoices {
  readonly xcap?: string;
  readonly user?: string;
}

export interface Account {
  /** It ends in a slash. */
  readonly root: URL;
  /** The likeliest first. */
  readonly users: readonly string[];
  readonly homeDomain: string;
}

interface Identities {
  readonly impi: string;
  readonly impus: readonly string[];
}

/** A file that the card will not show only leaves fewer identities to try. */
function recordsOf<Value>(access: CardAccess, app: Application, file: CardFile<Value>): Promise<Value[]> {
  return access.readRecords(app, lenient(file)).catch((error: unknown) => {
    if (codeOf(error) === "card-refused") return [];
    throw error;
  });
}

/** GBA may run on the USIM of a card that has an ISIM. The USIM is selected again afterwards. */
async function otherIsim({ access, profile }: CardApplication): Promise<Identities | undefined> {
  const entry = (await readDirectory(access)).find(({ type }) => type === "isim");
  if (!entry || !(await access.selectApplication("isim", entry.aid))) return undefined;
  try {
    const impi = await access.read("isim", lenient(EF_IMPI));
    return impi ? { impi, impus: await recordsOf(access, "isim", EF_IMPU) } : undefined;
  } finally {
    await access.selectApplication(profile.type, profile.aid);
  }
}

async function identitiesOn(card: CardApplication, app: Application | undefined): Promise<Identities> {
  const { access, profile } = card;
  const { impi } = profile;
  if (profile.type === "isim") return { impi, impus: await recordsOf(access, "isim", EF_IMPU) };
  const isim = app === "usim" ? undefined : await otherIsim(card);
  if (isim) return isim;
  const number = (await recordsOf(access, "usim", EF_MSISDN)).at(0)?.number;
  if (typeof number !== "string" || !number.startsWith("+")) return { impi, impus: [] };
  return { impi, impus: [`sip:${number}@${domainOf(impi)}`, `tel:${number}`] };
}

function rootOf(text: string): URL {
  const root = httpUrl(text, "the XCAP root");
  if (root.search || root.hash)
    throw new InputError("bad-url", "the XCAP root cannot have a query or a fragment");
  return root.pathname.endsWith("/") ? root : new URL(`${root.origin}${root.pathname}/`);
}

export async function findAccount(me: MobileEquipment, { xcap, user }: UtChoices): Promise<Account> {
  if (user !== undefined && !/^[a-z][\w+.-]*:\S+$/i.test(user)) {
    throw new InputError("bad-identity", `${option("user")} takes a public identity, which is a URI`, {
      hint: "For example: sip:+15550100@ims.example or tel:+15550100",
    });
  }
  const { impi, impus } = await me.withGba(async ({ subscription }) =>
    subscription.card
      ? identitiesOn(subscription.card, me.options.app)
      : { impi: subscription.impi, impus: [] },
  );
  return {
    root: rootOf(xcap ?? `http://${xcapFromImpi(impi)}`),
    // The last is the temporary public identity of TS 23.003 13.4B.
    users: user === undefined ? [...new Set([...impus.filter(Boolean), `sip:${impi}`])] : [user],
    homeDomain: domainOf(impi),
  };
}

// Gets a card's SUCI as a handset does: TS 31.102 5.3.47 when the ME computes it, and 5.3.48 when the card does.
import type { CardLink } from "../apdu/card-link.js";
import { statedMncLength } from "../apdu/catalogue/by-application.js";
import type { CardFile } from "../apdu/catalogue/declare.js";
import { ADF_USIM } from "../apdu/catalogue/directories.js";
import { DF_5GS } from "../apdu/catalogue/usim-directories/5gs-directory.js";
import {
  EF_ROUTING_INDICATOR,
  EF_SUCI_CALC_INFO,
  EF_SUPI_NAI,
} from "../apdu/catalogue/usim-directories/5gs-suci.js";
import { EF_AD, EF_IMSI, EF_UST } from "../apdu/catalogue/usim/identity.js";
import { CURRENT_ADF_ID, selectFile } from "../apdu/file-commands.js";
import { describeStatus, isOk } from "../apdu/status.js";
import { decodeIdentityAnswer, getIdentity } from "../apdu/suci/get-identity.js";
import {
  SCHEME,
  SUCI_SERVICES,
  SUPI_TYPE,
  type Suci,
  type Supi,
  chooseKey,
  computeSuci,
  mayBeConcealed,
  supiFromImsi,
  supiFromNai,
} from "../apdu/suci/suci.js";
import { RefusedError } from "../core/errors.js";
import { type Random, systemRandom } from "../core/random.js";
import { guessMncLength } from "../gba/identities.js";
import { CardAccess } from "./card/access.js";
import { lenient } from "./card/decoding.js";
import type { PinOptions } from "./card/pin.js";
import { selectQuickly } from "./card/select.js";

export interface CardSuci {
  readonly suci: Suci;
  readonly computedBy: "card" | "me";
  /** The home network's key. A card that computes does not tell it. */
  readonly publicKey?: Uint8Array;
  /** Present when the SUCI does not conceal the identity. It says why. */
  readonly warning?: string;
  /** EF_AD does not give the length of the MNC. */
  readonly mncGuessed?: boolean;
}

function warningFor(suci: Suci, cause: string): string | undefined {
  if (suci.scheme !== SCHEME.null) return undefined;
  const why = mayBeConcealed(suci) ? cause : "a line's or a cable's identifier always has the null scheme";
  return `the ${suci.supiType === SUPI_TYPE.imsi ? "IMSI" : "identity"} goes in the clear, because ${why}`;
}

async function askCard(card: CardAccess): Promise<CardSuci> {
  const { data, sw } = await card.send(getIdentity());
  if (!isOk(sw)) {
    throw new RefusedError(
      "card-refused",
      `the card refused GET IDENTITY (${describeStatus(sw)}), though its service 125 says that it computes the SUCI`,
      {
        hint: "Check the keys in DF_SAIP. If this card cannot compute a SUCI, switch service 125 off.",
      },
    );
  }
  const suci = decodeIdentityAnswer(data);
  return { suci, computedBy: "card", warning: warningFor(suci, "the card chose the null scheme") };
}

/** Undefined when the file or DF_5GS is absent, or the file is blank. It leaves the ADF selected. */
async function read5gs<Value>(card: CardAccess, file: CardFile<Value>): Promise<Value | undefined> {
  await card.returnToApplication();
  if (!isOk((await card.send(selectFile(DF_5GS.id ?? 0, false))).sw)) return undefined;
  try {
    // `read` selects a file of the application by its identifier alone, which now finds it in DF_5GS.
    return await card.read("usim", { ...file, parent: ADF_USIM });
  } finally {
    await card.send(selectFile(CURRENT_ADF_ID, false));
  }
}

async function readSupi(
  card: CardAccess,
  services: readonly number[],
): Promise<Supi & { mncGuessed?: boolean }> {
  const nai = services.includes(SUCI_SERVICES.supiIsNai)
    ? supiFromNai(await read5gs(card, EF_SUPI_NAI))
    : undefined;
  if (nai) return nai;
  const imsi = await card.read("usim", EF_IMSI);
  if (imsi === undefined) throw new RefusedError("no-application", "the USIM's IMSI is blank");
  const stated = statedMncLength(await card.read("usim", lenient(EF_AD)));
  return { ...supiFromImsi(imsi, stated ?? guessMncLength(imsi)), mncGuessed: !stated };
}

/** The SUCI of the USIM, which is selected. It writes nothing. */
export async function readSuci(card: CardAccess, random: Random = systemRandom): Promise<CardSuci> {
  const services = (await card.read("usim", EF_UST)) ?? [];
  const hasPrivacy = services.includes(SUCI_SERVICES.privacy);
  if (hasPrivacy && services.includes(SUCI_SERVICES.byCard)) return askCard(card);
  const supi = await readSupi(card, services);
  const info = hasPrivacy ? await read5gs(card, EF_SUCI_CALC_INFO) : undefined;
  const routing = hasPrivacy ? await read5gs(card, EF_ROUTING_INDICATOR) : undefined;
  const key = chooseKey(info);
  const suci = computeSuci(supi, routing?.routingIndicator, key, random);
  const lack = info?.keys?.length
    ? "no scheme in EF_SUCI_Calc_Info with a key comes before the null scheme"
    : "the card has no home network key";
  const warning = warningFor(suci, hasPrivacy ? lack : "service 124 is off in EF_UST");
  return {
    suci,
    computedBy: "me",
    publicKey: warning ? undefined : key?.publicKey,
    warning,
    mncGuessed: supi.mncGuessed,
  };
}

export async function suciOf(
  link: CardLink,
  options: PinOptions & { readonly random?: Random } = {},
): Promise<CardSuci> {
  const card = new CardAccess(link, options);
  await selectQuickly(card, "usim");
  return readSuci(card, options.random);
}

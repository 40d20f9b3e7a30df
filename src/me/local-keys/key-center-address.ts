// Where the NAF Key Center is, and its NAF_ID (TS 33.110 4.5.2 step 2).
import { isIP } from "node:net";
import { InputError } from "../../core/errors.js";
import { onCommandLine, option } from "../../core/option-names.js";
import { UA, checkFqdn, isFqdn, makeNafId } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { checkLength } from "../../crypto/checks.js";
import { hostOf } from "../../wire/resolve.js";
import { KEY_REQUEST_PATH, UICC_KEY_REQUEST } from "../../wire/xml/key-center.js";
import { httpUrl } from "../http/messages.js";

export interface KeyCenterChoice {
  /** Its https:// URL. By default, each name in the card's EF_NAFKCA is tried in turn. */
  readonly keyCenter?: string | URL;
  /** The name in its NAF_ID, if that is not the URL's host. */
  readonly naf?: string;
  /** The last 5 bytes of its NAF_ID. Zeros by default. */
  readonly uaProtocol?: Uint8Array;
}

export interface KeyCenterAddress {
  readonly url: URL;
  readonly nafId: Uint8Array;
}

function address(base: string | URL, { naf, uaProtocol = UA.unlisted }: KeyCenterChoice): KeyCenterAddress {
  const url = httpUrl(base, "the Key Center");
  if (url.protocol !== "https:") {
    throw new InputError("bad-url", "the Key Center's URL must begin with https://", {
      hint: "Ks_local is never sent in the clear.",
    });
  }
  if (naf === undefined && isIP(hostOf(url))) {
    throw new InputError("bad-url", "the Key Center's NAF_ID needs its name, and the URL has an address", {
      hint: `Use the name with ${option("resolve")}, or add ${option("naf")}.`,
    });
  }
  checkLength("the Ua security protocol identifier", uaProtocol.length, UA.unlisted.length);
  if (!url.pathname.endsWith(KEY_REQUEST_PATH))
    url.pathname = url.pathname.replace(/\/$/, "") + KEY_REQUEST_PATH;
  url.searchParams.set("requesttype", UICC_KEY_REQUEST);
  return { url, nafId: makeNafId(checkFqdn(naf ?? url.hostname), uaProtocol) };
}

/** Undefined when the choice is left to the card. */
export function chosenKeyCenter(choice: KeyCenterChoice): KeyCenterAddress | undefined {
  const base =
    choice.keyCenter ?? (choice.naf === undefined ? undefined : `https://${checkFqdn(choice.naf)}/`);
  return base === undefined ? undefined : address(base, choice);
}

/** `names` are those of EF_NAFKCA. */
export function keyCentersOnCard(names: readonly string[], choice: KeyCenterChoice): KeyCenterAddress[] {
  const hint = `Give its URL with ${option("keyCenter")}${onCommandLine(" or SIMSTRAP_KEY_CENTER")}.`;
  if (names.length === 0)
    throw new InputError("no-key-center", "the card's EF_NAFKCA names no Key Center", { hint });
  const usable = names.filter(isFqdn);
  // The NAF_ID has the name as the card spells it, and a URL would put it in lower case.
  if (usable.length > 0) return usable.map((naf) => address(`https://${naf}/`, { ...choice, naf }));
  throw new InputError("no-key-center", `${quote(names[0])} in the card's EF_NAFKCA is not a host name`, {
    hint,
  });
}

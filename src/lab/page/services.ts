// A subscriber's supplementary services, in a few words each.
import { SimstrapError } from "../../core/errors.js";
import { storedDocument } from "../../network/xcap/server.js";
import type { Store } from "../../network/store/store.js";
import { type Barring, type Forwarding, type Settings, readSettings } from "../../wire/xcap/settings.js";
import { parseDocument } from "../../wire/xcap/tree.js";
import { shortened } from "../events/describe.js";

const FORWARDS: Record<Forwarding, string> = {
  always: "Forwards all calls",
  busy: "Forwards when busy",
  noReply: "Forwards on no reply",
  unreachable: "Forwards when unreachable",
};

const BARS: Record<Barring, string> = {
  incoming: "Bars incoming calls",
  incomingRoaming: "Bars incoming calls when roaming",
  outgoing: "Bars outgoing calls",
  international: "Bars international calls",
  internationalExceptHome: "Bars international calls, except to home",
};

const CALLER_IDS = { show: "shown", hide: "hidden", default: "as the network decides" };

function inWords({ forwarding, barring, waiting, callerId }: Settings): string[] {
  const rules = [
    ...(Object.keys(FORWARDS) as Forwarding[])
      .filter((when) => forwarding[when].on)
      .map((when) => `${FORWARDS[when]} to ${shortened(forwarding[when].target ?? "", 100)}`),
    ...(Object.keys(BARS) as Barring[]).filter((calls) => barring[calls].on).map((calls) => BARS[calls]),
  ];
  return [
    ...(rules.length > 0 ? rules : ["No forwarding or barring"]),
    `Call waiting ${waiting ? "on" : "off"}, caller ID ${CALLER_IDS[callerId]}`,
  ];
}

/** The page must also show while the store is down, so a failure becomes a line of the answer. */
export async function servicesOf(store: Store, owner: string): Promise<string[]> {
  try {
    const document = await storedDocument(store, owner);
    return document === undefined
      ? ["The document has been deleted"]
      : inWords(readSettings(parseDocument(document)));
  } catch (error) {
    return [`The document cannot be read${error instanceof SimstrapError ? ` (${error.code})` : ""}`];
  }
}

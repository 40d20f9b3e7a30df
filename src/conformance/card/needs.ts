// What a card may lawfully lack, or the user may not have given.
import { EF_GBANL } from "../../apdu/catalogue/usim/gba.js";
import { SERVICES } from "../../apdu/services.js";
import { option } from "../../core/option-names.js";
import { needOf } from "../case.js";
import { prerequisite } from "../prerequisite.js";
import { learnSqn } from "./network.js";
import type { TestedCard } from "./tested-card.js";

const need = needOf<TestedCard>;

export const KEYS = prerequisite<TestedCard>("keys", {
  steps: async (card) => {
    if (card.learned.sqn !== undefined) return;
    await card.enter();
    await learnSqn(card);
  },
  reason: "an earlier case could not learn the card's SQN with these keys",
});

export const USIM = need("USIM", ({ profile }) => profile.type === "usim", "it is for a USIM only");

export const GSM_CONTEXT = need(
  "GSM context",
  ({ services }) => services.includes(SERVICES.usim.gsmContext),
  "the service table does not offer the GSM context",
);

export const GBA = need("GBA", ({ profile }) => profile.offersGbaU, "the service table does not offer GBA");

export const LOCAL_KEYS = need(
  "local keys",
  ({ profile }) => profile.offersLocalKeys,
  "the service table does not offer local keys",
);

export const IMPI = need("IMPI", ({ profile }) => profile.impi, "the application's identity is blank");

export const TWO_NAFS = need(
  "two NAF records",
  async (card) => {
    await card.enter();
    return (await card.select(EF_GBANL)).recordCount !== 1;
  },
  "EF_GBANL has only one record",
);

/** A modem gives no ATR. It owns the card's power, channels and sessions, and answers some commands itself. */
export const READER = need(
  "no modem",
  ({ access }) => access.link.atr,
  "a modem stands between the suite and the card",
);

export const PIN = need(
  "PIN",
  ({ access, target }) => access.pinStatus?.enabled && target.pin !== undefined,
  `it needs a card whose PIN is enabled, and ${option("pin")}`,
);

export const FORBIDDEN_TERMINAL = need(
  "forbidden terminal",
  ({ target }) => target.forbiddenTerminalId,
  `it needs ${option("forbiddenTerminalId")}`,
);

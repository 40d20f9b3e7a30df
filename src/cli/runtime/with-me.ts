import type { CardLink } from "../../apdu/card-link.js";
import { codeOf } from "../../core/errors.js";
import { MobileEquipment } from "../../me/mobile-equipment.js";
import { StateFile } from "../../me/keys/state-file.js";
import type { SipDigestCredentials } from "../../me/ub/digest-subscription.js";
import { badUsage } from "../flags/values.js";
import type { MeFlags } from "../flags/shared.js";
import { homeFolder } from "./home.js";
import { interruptible } from "./interrupt.js";
import { meOptions } from "../flags/me.js";
import { warn } from "./output.js";
import { withCard, withTrace } from "./session.js";

function digestCredentials({ impi, password }: MeFlags): SipDigestCredentials {
  if (impi !== undefined && password !== undefined) return { impi, password };
  throw badUsage(
    "--mode digest needs --impi and a password",
    "Give the password in SIMSTRAP_PASSWORD, or with --password.",
  );
}

/** Runs `action` with the command line's ME, which keeps its keys from one command to the next. */
export async function withMe<Result>(
  flags: MeFlags,
  title: string,
  action: (me: MobileEquipment, card: CardLink | undefined) => Promise<Result>,
): Promise<Result> {
  const { mode } = flags;
  if (flags.impi !== undefined && mode !== "digest") {
    throw badUsage(
      "--impi goes with --mode digest",
      "With a card, the IMPI is the card's; --app picks which.",
    );
  }
  const options = await meOptions(flags);

  return withTrace(flags, title, (trace) => {
    const shared = { ...options, home: homeFolder(), trace, onWarning: warn };
    const run = async (me: MobileEquipment, card?: CardLink): Promise<Result> => {
      try {
        return await action(me, card);
      } finally {
        me.close();
      }
    };
    if (mode === "digest") return interruptible(run(new MobileEquipment(digestCredentials(flags), shared)));
    return withCard(flags, (card) => run(new MobileEquipment(card, { ...shared, mode }), card), trace).catch(
      async (error: unknown) => {
        // TS 33.220 4.4.11: an ME that finds no card deletes its keys.
        if (codeOf(error) === "no-card") await new StateFile(shared.home).wipe();
        throw error;
      },
    );
  });
}

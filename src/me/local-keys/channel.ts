// A secure channel under the terminal's Ks_local.
import { MF_ID, selectFile } from "../../apdu/file-commands.js";
import { encodeResponse } from "../../apdu/response.js";
import type { CardLink } from "../../apdu/card-link.js";
import { RefusedError, codeOf } from "../../core/errors.js";
import { iccidBytes } from "../../gba/identities.js";
import type { CardApplication } from "../card/application.js";
import type { CardAccess } from "../card/access.js";
import { openSecureChannel } from "../secure-channel.js";
import { toRecord } from "./records.js";
import type { LocalKey, Terminal } from "./terminal.js";

const isSpent = (error: unknown): boolean =>
  ["local-key-used-up", "local-key-missing"].includes(codeOf(error) ?? "");

/** After a reset, the card wants its PIN again before it sets up a new SA. */
function presentingPin(access: CardAccess): CardLink {
  return {
    atr: undefined,
    transmit: async (command) => encodeResponse(await access.send(command)),
    reset: () => access.link.reset(),
    close: () => Promise.resolve(),
  };
}

async function reselect({ access, profile }: CardApplication): Promise<void> {
  await access.selectApplication(profile.type, profile.aid);
}

async function openUnder(terminal: Terminal, key: LocalKey): Promise<CardLink> {
  const { context, options } = terminal.me;
  /** The terminal forgets a key that the card will no longer use. */
  const using = <Result>(action: (card: CardApplication) => Promise<Result>): Promise<Result> =>
    terminal.withCard(async ({ application }, { keys }) => {
      try {
        return await action(application);
      } catch (error) {
        if (isSpent(error)) await keys.dropLocalKey(toRecord(key));
        throw error;
      }
    });
  const channel = await using(async (card) => {
    // Select a known directory, so that the first APDU cannot read or overwrite the file that was selected last.
    await (options.app ? reselect(card) : card.access.send(selectFile(MF_ID)));
    const secured = {
      ...key,
      ksLocal: key.key,
      iccid: iccidBytes(card.iccid),
      aid: card.profile.aid,
      startsAtMf: !options.app,
    };
    try {
      return await openSecureChannel(presentingPin(card.access), secured, context.random);
    } catch (error) {
      if (error instanceof RefusedError) await reselect(card);
      throw error;
    }
  });
  return {
    atr: undefined,
    transmit: (command) => using(() => channel.transmit(command)),
    reset: () => using(() => channel.reset()),
    close: () => using((card) => channel.close().then(() => reselect(card))),
  };
}

/**
 * Establishes a key if need be, and opens a channel. It starts at the MF, or in the application that the handset
 * was told to use. Close it before the handset does anything else: until then the card refuses plain commands.
 *
 * A key that runs out while the channel is open is not replaced, since that would change the selected file
 * between two of the caller's APDUs.
 */
export async function secureChannel(terminal: Terminal): Promise<CardLink> {
  const key = await terminal.establish();
  try {
    return await openUnder(terminal, key);
  } catch (error) {
    if (!key.reused || !isSpent(error)) throw error;
    return openUnder(terminal, await terminal.establish(true));
  }
}

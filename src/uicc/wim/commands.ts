// The commands that only a WIM has, and those that it answers in its own way, WAP-260 11.3.
import { INS } from "../../apdu/command.js";
import { SELECT_BY, SELECT_P2 } from "../../apdu/file-commands.js";
import { SW } from "../../apdu/status.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { WIM_TAG } from "../../apdu/wim/layout.js";
import { fromUint } from "../../core/bytes.js";
import { verifyPin } from "../commands/pin.js";
import { select } from "../commands/select.js";
import { contentOf } from "../files/content.js";
import { findPin, isSatisfied } from "../pins.js";
import type { Channel, Outcome, Step } from "../session.js";
import { generateKeyPair, proveKeyOrigin } from "./keys.js";
import { manageSecurityEnvironment, performSecurityOperation } from "./signing.js";
import { WIM_PATH, type WimChannel } from "./state.js";
import type { WimStep } from "./step.js";

/** 11.3.5.1: in class 8X, the answer is the file's size alone. Class 0X gets the FCP that generic tools need. */
function selectFile(step: WimStep): Outcome {
  const { state, channel, command } = step;
  if (!(command.cla & 0x80)) return select(step);
  if (command.p1 !== SELECT_BY.id || command.p2 !== 0) return SW.wrongOffset;
  if (command.data.length !== 2) return SW.wrongLength;
  const outcome = select({ ...step, command: { ...command, p2: SELECT_P2.noData } });
  if (!(outcome instanceof Uint8Array) || !channel.file) return outcome;
  const { recordLength, records } = contentOf(state, channel.file);
  return encodeTlv(WIM_TAG.fileSize, fromUint(recordLength * records.length, 2));
}

/** 11.3.4.1: with no data, it also tells that a PIN is verified, or blocked. */
function verify(step: WimStep): Outcome {
  const { state, channel, command } = step;
  const sw = verifyPin(step);
  if (command.data.length > 0 || (sw & 0xfff0) !== SW.triesLeft) return sw;
  if (sw === SW.triesLeft) return SW.pinBlocked;
  return isSatisfied(step, channel.directory, findPin(state, channel.directory, command.p2)) ? SW.ok : sw;
}

const HANDLERS = new Map<number, (step: WimStep) => Outcome>([
  [INS.select, selectFile],
  [INS.verifyPin, verify],
  [INS.manageSecurityEnvironment, manageSecurityEnvironment],
  [INS.performSecurityOperation, performSecurityOperation],
  [INS.generateKeyPair, generateKeyPair],
  [INS.proveKeyOrigin, proveKeyOrigin],
]);

/** Kept apart from the channels, so that a card with no WIM has no room for them. A reset makes new channels. */
const ownParts = new WeakMap<Channel, WimChannel>();

export function isInWim({ state, channel }: Step): boolean {
  return state.wim !== undefined && channel.application?.path === WIM_PATH;
}

/** For a step that `isInWim`. Undefined leaves the command to the card's usual handler. */
export function wimHandler({
  state: { wim },
  channel,
  command,
}: Step): ((step: Step) => Outcome) | undefined {
  const handler = HANDLERS.get(command.ins);
  if (!wim || !handler) return undefined;
  const own = ownParts.get(channel) ?? {};
  ownParts.set(channel, own);
  return (step) => handler({ ...step, wim, own });
}

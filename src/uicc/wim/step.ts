import { type KeyUsage, WIM_PINS } from "../../apdu/wim/layout.js";
import type { FileNode } from "../files/tree.js";
import { findPin, isSatisfied } from "../pins.js";
import type { Step } from "../session.js";
import type { CardState } from "../state.js";
import { WIM_PATH, type WimChannel, type WimState } from "./state.js";

/** One command, on a channel whose application is the WIM. */
export interface WimStep extends Step {
  readonly wim: WimState;
  readonly own: WimChannel;
}

export const wimDirectory = ({ wim, profile }: CardState): FileNode | undefined =>
  wim && profile.tree.find(WIM_PATH);

export function hasVerified(step: Step, usage: KeyUsage): boolean {
  const { directory } = step.channel;
  return isSatisfied(step, directory, findPin(step.state, directory, WIM_PINS[usage]));
}

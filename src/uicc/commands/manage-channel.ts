// MANAGE CHANNEL, TS 102 221 8.7 and 11.1.17.
import { channelOf } from "../../apdu/command.js";
import { SW } from "../../apdu/status.js";
import { CHANNELS, type Outcome, type Step, newChannel, wrongLe } from "../session.js";
import { hasHabit } from "../state.js";

/** 11.1.17.1: the most that are open unless TERMINAL CAPABILITY has announced more, the basic one included. */
const USUAL_CHANNELS = 4;
const OPEN = 0x00;
const CLOSE = 0x80;

function open(step: Step): Outcome {
  const { state, session, channel, command } = step;
  const most = session.extendedChannels ? CHANNELS : USUAL_CHANNELS;
  if (session.channels.filter(Boolean).length >= most) return SW.functionNotSupported;
  const fromBasic = channelOf(command.cla) === 0;
  if (!fromBasic && channel.directory.definition.shareable === false) return SW.conditionsNotMet;
  let number = command.p2 || 1;
  if (command.p2 === 0) while (session.channels[number]) number++;
  if (session.channels[number]) return SW.functionNotSupported;
  const again = command.p2 === 0 ? wrongLe(step, 1) : undefined;
  if (again) return again;
  // A channel opened from the basic one starts at the MF. Any other starts where its parent is.
  session.channels[number] = fromBasic
    ? newChannel(state.profile.tree.mf)
    : newChannel(channel.directory, channel.application);
  return command.p2 === 0 ? Uint8Array.of(number) : SW.ok;
}

export function manageChannel(step: Step): Outcome {
  const { state, session, command } = step;
  if (hasHabit(state, "no-channels")) return SW.channelNotSupported;
  if ((command.p1 !== OPEN && command.p1 !== CLOSE) || command.p2 >= CHANNELS) return SW.wrongP1P2;
  if (command.p1 === OPEN) return open(step);
  const number = command.p2 || channelOf(command.cla);
  if (number === 0) return SW.wrongP1P2;
  if (!session.channels[number]) return SW.channelNotSupported;
  session.channels[number] = undefined;
  return SW.ok;
}
